/** The job that copies a table to a new one. */
package io.varve.spark.jobs.reprocess;
