/**
 * Connect data to Avro. {@code AvroSchemaDeriver} gives a Connect schema's Avro form, and {@code WritePlanner} compiles
 * an encoder from the one to whichever schema is written.
 */
package io.varve.converter.avro.write;
