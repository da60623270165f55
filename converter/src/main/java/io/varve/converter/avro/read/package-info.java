/**
 * Avro to Connect data. {@code ReadPlanner} compiles a schema to a tree of {@code ReadNode}s, {@code BodyCheck} walks
 * each body once, and {@code ValueDecoder} makes the values that someone asks for.
 */
package io.varve.converter.avro.read;
