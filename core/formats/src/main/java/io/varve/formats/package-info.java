/**
 * Rows, their schemas, and the files that they are written to.
 *
 * <p>A <em>row</em> is Avro binary, and its <em>row schema</em> is an Avro record. A <em>table schema</em> is the merge
 * of row schemas, with an id on each field. Row schemas already have the types that the file gets; writing a row under
 * a table schema that it was merged into only widens values and fills in NULLs, so it cannot fail.
 */
package io.varve.formats;
