package io.varve.connector.metrics;

import java.time.Clock;

/** One table's metrics in one task. What it counts goes into the task's totals too. */
public final class TableMetrics extends SinkMetrics implements TableMetricsMXBean {
    private final TaskMetrics task;
    private final Clock clock;
    private volatile long watermark;
    private volatile long lastCommitTime;
    private volatile long lastCommitTimestamp;
    private volatile boolean pausedByError;

    TableMetrics(TaskMetrics task, Clock clock) {
        super(clock);
        this.task = task;
        this.clock = clock;
    }

    @Override
    public void add(Count count, long amount) {
        super.add(count, amount);
        task.add(count, amount);
    }

    public void committed(long records, long bytes, long files, long millis) {
        add(Count.RECORDS_WRITTEN, records);
        add(Count.BYTES_WRITTEN, bytes);
        add(Count.FILES_WRITTEN, files);
        add(Count.COMMIT_TIME_MS, millis);
        add(Count.COMMITS, 1);
        lastCommitTime = millis;
        lastCommitTimestamp = clock.millis();
    }

    public void pausedByError(boolean paused) {
        if (pausedByError != paused) {
            pausedByError = paused;
            task.addPausedTables(paused ? 1 : -1);
        }
    }

    /** Starts to show the metrics that only an upsert table has. */
    public UpsertMetrics addUpserts(String table) {
        UpsertMetrics upserts = new UpsertMetrics();
        task.addUpserts(table, upserts);
        return upserts;
    }

    public void watermark(long time) {
        watermark = Math.max(0, time);
    }

    @Override
    public long getWatermarkMs() {
        return watermark;
    }

    @Override
    public long getLastCommitTimeMs() {
        return lastCommitTime;
    }

    @Override
    public long getLastCommitTimestampMs() {
        return lastCommitTimestamp;
    }

    @Override
    public int getPausedByError() {
        return pausedByError ? 1 : 0;
    }
}
