/** Compiles a Connect schema into a row's columns: their Avro types, and the writers of their values. */
package io.varve.connector.row.column;
