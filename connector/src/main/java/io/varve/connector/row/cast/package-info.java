/** Gives the columns that {@code column.types} names their declared types, before a record is partitioned or encoded. */
package io.varve.connector.row.cast;
