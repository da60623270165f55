/** Real parts for a benchmark to run on, and the meters on them. The meters need Linux. */
package io.varve.benchmarks.harness;
