/** Takes the values that a table cannot hold out of a record, for {@code on.schema.conflict=rescue}. */
package io.varve.connector.row.rescue;
