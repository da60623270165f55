/** Where a table's current metadata is found and swapped: in its directory, or in a catalog. */
package io.varve.iceberg.catalog;
