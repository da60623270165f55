/** Avro binary, in which Kafka records arrive and rows are kept: one writer, one reader and one skipper. */
package io.varve.row.binary;
