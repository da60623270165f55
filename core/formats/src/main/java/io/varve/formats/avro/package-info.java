/** Internal: Avro's container files. */
package io.varve.formats.avro;
