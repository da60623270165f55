/**
 * Internal: writes Parquet files. Only the footer and page headers go through parquet-java: its column writers take an
 * object and several calls for each value, which docs/benchmarks.md shows to cost several times as much.
 */
package io.varve.formats.parquet.write;
