/**
 * Column functions from and to Avro in Confluent's wire format. {@link io.varve.spark.avro.AvroFunctions}, {@link
 * io.varve.spark.avro.SchemaFunctions} and {@link io.varve.spark.avro.AvroExtensions} are the API; the two expressions
 * are public only for the code that Spark generates.
 */
package io.varve.spark.avro;
