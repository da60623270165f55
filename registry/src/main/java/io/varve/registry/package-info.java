/**
 * A client for Confluent-compatible schema registries, and the wire format that goes with it.
 *
 * <p>Everything here also runs inside Spark 3.5, on its Avro 1.11 and Jackson 2.15.
 */
package io.varve.registry;
