/** Removing old rows and old versions from a table of any format, by the settings that the table has stored. */
package io.varve.table.retention;
