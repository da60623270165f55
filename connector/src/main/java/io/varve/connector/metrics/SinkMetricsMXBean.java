package io.varve.connector.metrics;

/** What is counted for each table, and for the task as a whole. Totals start at zero with the task. */
public interface SinkMetricsMXBean {
    long getRecordsWrittenTotal();

    long getBytesWrittenTotal();

    long getFilesWrittenTotal();

    long getCommitsTotal();

    long getCommitTimeMsTotal();

    long getRetriesTotal();

    long getLostBatchesTotal();

    long getRecordsSkippedTotal();

    long getTombstonesSkippedTotal();

    long getRecordsLateTotal();

    long getRecordsRefusedTotal();

    long getRecordsRescuedTotal();

    long getGapOffsetsTotal();

    long getCatalogFailuresTotal();

    /** How long the oldest record that readers cannot see yet has been in the task; 0 if there is none. */
    long getOldestUnpublishedAgeMs();
}
