/** Rewrites an upsert table's files, to merge small ones, to drop deleted rows or to change a column's type. */
package io.varve.upsert.compact;
