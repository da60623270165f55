/** The jobs that replace a table's files in place: compact and erase. */
package io.varve.spark.jobs.rewrite;
