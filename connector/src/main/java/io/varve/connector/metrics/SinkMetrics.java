package io.varve.connector.metrics;

import java.time.Clock;
import java.util.concurrent.atomic.AtomicLongArray;

/** Totals that the task's thread writes and JMX reads. */
public abstract class SinkMetrics implements SinkMetricsMXBean {
    private final AtomicLongArray totals = new AtomicLongArray(Count.values().length);
    private final Clock clock;
    private volatile long oldestUnpublished = Long.MAX_VALUE;

    SinkMetrics(Clock clock) {
        this.clock = clock;
    }

    @SuppressWarnings("EnumOrdinal")
    public void add(Count count, long amount) {
        totals.addAndGet(count.ordinal(), amount);
    }

    @SuppressWarnings("EnumOrdinal")
    private long total(Count count) {
        return totals.get(count.ordinal());
    }

    /** When the oldest unpublished record arrived, or {@code Long.MAX_VALUE} if there is none. */
    public void oldestUnpublished(long time) {
        oldestUnpublished = time;
    }

    @Override
    public long getOldestUnpublishedAgeMs() {
        return Math.max(0, clock.millis() - oldestUnpublished);
    }

    @Override
    public long getRecordsWrittenTotal() {
        return total(Count.RECORDS_WRITTEN);
    }

    @Override
    public long getBytesWrittenTotal() {
        return total(Count.BYTES_WRITTEN);
    }

    @Override
    public long getFilesWrittenTotal() {
        return total(Count.FILES_WRITTEN);
    }

    @Override
    public long getCommitsTotal() {
        return total(Count.COMMITS);
    }

    @Override
    public long getCommitTimeMsTotal() {
        return total(Count.COMMIT_TIME_MS);
    }

    @Override
    public long getRetriesTotal() {
        return total(Count.RETRIES);
    }

    @Override
    public long getLostBatchesTotal() {
        return total(Count.LOST_BATCHES);
    }

    @Override
    public long getRecordsSkippedTotal() {
        return total(Count.RECORDS_SKIPPED);
    }

    @Override
    public long getTombstonesSkippedTotal() {
        return total(Count.TOMBSTONES_SKIPPED);
    }

    @Override
    public long getRecordsLateTotal() {
        return total(Count.RECORDS_LATE);
    }

    @Override
    public long getRecordsRefusedTotal() {
        return total(Count.RECORDS_REFUSED);
    }

    @Override
    public long getRecordsRescuedTotal() {
        return total(Count.RECORDS_RESCUED);
    }

    @Override
    public long getGapOffsetsTotal() {
        return total(Count.GAP_OFFSETS);
    }

    @Override
    public long getCatalogFailuresTotal() {
        return total(Count.CATALOG_FAILURES);
    }
}
