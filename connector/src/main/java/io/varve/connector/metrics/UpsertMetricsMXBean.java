package io.varve.connector.metrics;

/**
 * The attributes of {@code io.varve:type=sink-upsert,connector=NAME,task=N,table=TABLE}. They tell of the shards that
 * the task has written.
 */
public interface UpsertMetricsMXBean {
    /** The local disk that the key index takes. */
    long getIndexBytes();

    long getLiveFiles();

    long getLiveRows();

    /** Rows that are marked deleted, and that readers must still pass over. */
    long getDeletedRows();

    /** About how much compaction has still to write. */
    long getCompactionBacklogBytes();

    long getBytesCompactedTotal();

    /** Events that were skipped because Debezium had sent them before. */
    long getRecordsRedeliveredTotal();

    /** Rows that may differ from the source's, because the events left something open. */
    long getDoubtfulRowsTotal();
}
