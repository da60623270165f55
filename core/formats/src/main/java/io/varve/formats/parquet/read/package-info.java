/**
 * Internal: reads Parquet files. parquet-java decodes the footer and the pages, and this package fetches the pages and
 * assembles their values into rows.
 */
package io.varve.formats.parquet.read;
