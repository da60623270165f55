/** Apache Iceberg as a table format: Varve's state in a table's properties, and its commits as snapshots. */
package io.varve.iceberg;
