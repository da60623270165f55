/** Internal: Avro binary without objects, and how a row's schema lines up with its table's. */
package io.varve.formats.row;
