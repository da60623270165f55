/** A client for Confluent-compatible schema registries, and the wire format that goes with it. */
package io.varve.registry;
