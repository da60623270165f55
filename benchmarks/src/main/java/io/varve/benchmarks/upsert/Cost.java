package io.varve.benchmarks.upsert;

/**
 * What a contender spent on some changes.
 *
 * @param cpuSeconds of its whole JVM, without the JIT compiler
 * @param writtenBytes by which its table's folder grew, which is what it would have uploaded to a bucket
 * @param peakHeapBytes the most heap in use after a collection; 0 if that was not watched
 */
record Cost(long changes, double cpuSeconds, long writtenBytes, long peakHeapBytes) {
    double microsAChange() {
        return cpuSeconds * 1e6 / changes;
    }

    long bytesAChange() {
        return writtenBytes / changes;
    }

    Cost plus(Cost other) {
        return new Cost(
                changes + other.changes,
                cpuSeconds + other.cpuSeconds,
                writtenBytes + other.writtenBytes,
                Math.max(peakHeapBytes, other.peakHeapBytes));
    }
}
