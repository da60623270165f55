/** The source table, the contenders and the parts of {@code UpsertBenchmark}. */
package io.varve.benchmarks.upsert;
