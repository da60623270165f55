/** Folds a table of change events into the rows that the database holds. {@link Materialize} has the plan. */
package io.varve.spark.materialize;
