/** The one model of column types, from which Parquet's, Delta's, the catalogs' and Spark's types are derived. */
package io.varve.row.type;
