/** Tells query engines about tables: through Glue or a Hive metastore, or as statements for a person to run. */
package io.varve.catalog;
