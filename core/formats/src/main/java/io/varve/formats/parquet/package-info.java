/**
 * Internal: what Parquet's reader and writer share. Both work straight on Avro binary.
 */
package io.varve.formats.parquet;
