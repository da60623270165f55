/** Varve's Avro schemas to and from Iceberg's. */
package io.varve.iceberg.schema;
