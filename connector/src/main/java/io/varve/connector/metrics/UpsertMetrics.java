package io.varve.connector.metrics;

import java.util.concurrent.atomic.LongAdder;

/** One upsert table's own metrics in one task. */
public final class UpsertMetrics implements UpsertMetricsMXBean {
    private final LongAdder bytesCompacted = new LongAdder();
    private final LongAdder redelivered = new LongAdder();
    private final LongAdder doubtful = new LongAdder();
    private volatile long indexBytes;
    private volatile long liveFiles;
    private volatile long liveRows;
    private volatile long deletedRows;
    private volatile long backlogBytes;

    public void applied(long redeliveredRecords, long doubtfulRows, long index) {
        redelivered.add(redeliveredRecords);
        doubtful.add(doubtfulRows);
        indexBytes = index;
    }

    public void files(long files, long live, long deleted, long backlog) {
        liveFiles = files;
        liveRows = live;
        deletedRows = deleted;
        backlogBytes = backlog;
    }

    public void compacted(long bytes) {
        bytesCompacted.add(bytes);
    }

    @Override
    public long getIndexBytes() {
        return indexBytes;
    }

    @Override
    public long getLiveFiles() {
        return liveFiles;
    }

    @Override
    public long getLiveRows() {
        return liveRows;
    }

    @Override
    public long getDeletedRows() {
        return deletedRows;
    }

    @Override
    public long getCompactionBacklogBytes() {
        return backlogBytes;
    }

    @Override
    public long getBytesCompactedTotal() {
        return bytesCompacted.sum();
    }

    @Override
    public long getRecordsRedeliveredTotal() {
        return redelivered.sum();
    }

    @Override
    public long getDoubtfulRowsTotal() {
        return doubtful.sum();
    }
}
