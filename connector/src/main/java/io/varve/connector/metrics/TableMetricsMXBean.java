package io.varve.connector.metrics;

/** The attributes of {@code io.varve:type=sink-table,connector=NAME,task=N,table=TABLE}. */
public interface TableMetricsMXBean extends SinkMetricsMXBean {
    /** Epoch milliseconds; 0 if the table has none. */
    long getWatermarkMs();

    /** A duration: from the end of the last batch until readers saw it. */
    long getLastCommitTimeMs();

    /** When this task last committed to the table, in epoch milliseconds; 0 if it has not. */
    long getLastCommitTimestampMs();

    /** 1 while an error keeps the task from writing the table. */
    int getPausedByError();
}
