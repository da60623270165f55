/** Merges row schemas into a table's, and maps each row to the table's columns by the same rules. */
package io.varve.row.schema;
