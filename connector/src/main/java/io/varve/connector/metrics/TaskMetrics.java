package io.varve.connector.metrics;

import java.time.Clock;
import java.util.concurrent.atomic.AtomicInteger;

/** One task's metrics. */
public final class TaskMetrics extends SinkMetrics implements TaskMetricsMXBean, AutoCloseable {
    private final Clock clock;
    private final MetricsRegistry registry;
    private final AtomicInteger pausedTables = new AtomicInteger();
    private volatile long memory;
    private volatile long disk;
    private volatile boolean paused;

    private TaskMetrics(Clock clock, MetricsRegistry registry) {
        super(clock);
        this.clock = clock;
        this.registry = registry;
    }

    public static TaskMetrics in(MetricsRegistry registry, Clock clock) {
        TaskMetrics metrics = new TaskMetrics(clock, registry);
        registry.addTask(metrics);
        return metrics;
    }

    public TableMetrics addTable(String table) {
        TableMetrics metrics = new TableMetrics(this, clock);
        registry.addTable(table, metrics);
        return metrics;
    }

    void addUpserts(String table, UpsertMetrics metrics) {
        registry.addUpserts(table, metrics);
    }

    public void removeTable(String table) {
        registry.removeTable(table);
    }

    public void buffers(long memoryBytes, long diskBytes, boolean holdingBack) {
        memory = memoryBytes;
        disk = diskBytes;
        paused = holdingBack;
    }

    @Override
    public long getBufferMemoryBytes() {
        return memory;
    }

    @Override
    public long getBufferDiskBytes() {
        return disk;
    }

    @Override
    public int getPaused() {
        return paused ? 1 : 0;
    }

    void addPausedTables(int count) {
        pausedTables.addAndGet(count);
    }

    @Override
    public int getPausedTables() {
        return pausedTables.get();
    }

    @Override
    public void close() {
        registry.removeAll();
    }
}
