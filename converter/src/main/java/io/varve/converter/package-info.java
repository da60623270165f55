/**
 * Confluent-wire Avro to and from Connect data.
 *
 * <p>Reading: {@code ReadPlanner} compiles a schema to a tree of {@code Node}s, {@code BodyCheck} walks each body once,
 * and {@code ValueDecoder} makes the values that someone asks for. Writing: {@code AvroSchemaDeriver} gives a Connect
 * schema's Avro form, and {@code WritePlanner} compiles an encoder from the one to whichever schema is written.
 */
package io.varve.converter;
