package io.varve.connector.metrics;

/** The things that the sink counts. */
public enum Count {
    RECORDS_WRITTEN,
    BYTES_WRITTEN,
    FILES_WRITTEN,
    COMMITS,
    COMMIT_TIME_MS,
    RETRIES,
    LOST_BATCHES,
    RECORDS_SKIPPED,
    TOMBSTONES_SKIPPED,
    RECORDS_LATE,
    RECORDS_REFUSED,
    RECORDS_RESCUED,
    GAP_OFFSETS,
    CATALOG_FAILURES
}
