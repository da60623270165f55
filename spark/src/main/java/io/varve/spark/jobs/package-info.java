/**
 * The heavy jobs. Executors stage files and the driver commits them, so a task attempt that fails, or loses to its
 * speculative twin, never shows. They know tables only by {@link io.varve.table.Table}.
 */
package io.varve.spark.jobs;
