/** Finds a schema for a value that came with none, so that it takes the same way into a row as any other. */
package io.varve.connector.row.schemaless;
