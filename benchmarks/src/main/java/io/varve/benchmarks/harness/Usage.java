package io.varve.benchmarks.harness;

/**
 * What a worker used between two moments.
 *
 * @param seconds on the wall clock
 * @param cpuSeconds user and system time, with garbage collection and without the JIT compiler
 * @param gcSeconds the collector's part of {@code cpuSeconds}
 * @param jitSeconds the JIT compiler's threads
 * @param machineCpuSeconds of all processes on the machine
 * @param peakHeapBytes the most heap in use just after a collection, which is at least what was live
 */
public record Usage(
        double seconds,
        double cpuSeconds,
        double gcSeconds,
        double jitSeconds,
        double machineCpuSeconds,
        long allocatedBytes,
        long peakHeapBytes) {}
