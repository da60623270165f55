package io.varve.connector.metrics;

/** Where one task shows its metrics. */
public interface MetricsRegistry {
    void addTask(TaskMetricsMXBean metrics);

    void addTable(String table, TableMetricsMXBean metrics);

    void removeTable(String table);

    void removeAll();
}
