package io.varve.connector.metrics;

/** Where one task shows its metrics. */
public interface MetricsRegistry {
    void addTask(TaskMetricsMXBean metrics);

    void addTable(String table, TableMetricsMXBean metrics);

    /** Shows an upsert table's further metrics, until the table is removed. */
    default void addUpserts(String table, UpsertMetricsMXBean metrics) {}

    void removeTable(String table);

    void removeAll();
}
