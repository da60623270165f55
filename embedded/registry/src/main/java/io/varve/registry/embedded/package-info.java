/** An in-memory schema registry for the demo and for tests. It is in no archive that a worker or Spark loads. */
package io.varve.registry.embedded;
