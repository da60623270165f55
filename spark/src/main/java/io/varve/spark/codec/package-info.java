/**
 * Between Avro and Spark: types, and values from Avro binary to Spark's internal form and back. Both a table's rows and
 * the Avro column functions go through it. Internal.
 */
package io.varve.spark.codec;
