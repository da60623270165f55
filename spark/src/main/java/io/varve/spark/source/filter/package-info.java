/** Rules out directories and Parquet row groups by a query's filters. */
package io.varve.spark.source.filter;
