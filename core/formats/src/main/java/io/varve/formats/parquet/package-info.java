/**
 * Internal: Parquet files, straight from and to Avro binary.
 *
 * <p>Only the footer and page headers go through parquet-java. Its column writers take an object and several calls
 * for each value, which docs/benchmarks.md shows to cost several times as much, and its reader needs Hadoop.
 */
package io.varve.formats.parquet;
