package io.varve.connector.metrics;

/** The attributes of {@code io.varve:type=sink-table,connector=NAME,task=N,table=TABLE}. */
public interface TableMetricsMXBean extends SinkMetricsMXBean {
    /** Epoch milliseconds; 0 if the table has none. */
    long getWatermarkMs();

    /** From the end of the last batch until readers saw it. */
    long getLastCommitTimeMs();
}
