/**
 * A table's rows as Spark sees them, and back.
 *
 * <p>Files are read and written by {@code io.varve.formats} through the table's own store, never by Spark's readers. So
 * rows have the log's schema whatever the file's age or format, and no type is guessed from a directory's name.
 */
package io.varve.spark.data;
