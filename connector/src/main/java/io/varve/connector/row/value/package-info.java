/** Reads Connect's values, such as its many forms of a time, and says why a value cannot be written. */
package io.varve.connector.row.value;
