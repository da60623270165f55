/** The job that sends a table's rows back to Kafka. */
package io.varve.spark.jobs.replay;
