package io.varve.connector.commit;

import io.varve.connector.buffer.RowBuffer;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.config.TableConfig;
import io.varve.connector.offsets.BatchOffsets;
import io.varve.table.TableContext;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** One table's batches: the open one, which is being filled, and the sealed ones, which are committed in order. */
public final class BatchQueue {
    /** One being written and one ready. More would only make a rebalance wait longer. */
    private static final int MOST_SEALED = 2;

    private final SinkConfig config;
    private final int parts;
    private final Supplier<RowBuffer> buffers;
    private final Consumer<RowBuffer> beforeSealing;
    private final TableContext context;
    private final ArrayDeque<TableBatch> sealed = new ArrayDeque<>();
    private @Nullable TableBatch open;
    private long dueAt;
    private long lastOpenedAt;

    public BatchQueue(
            SinkConfig config,
            TableConfig table,
            Supplier<RowBuffer> buffers,
            Consumer<RowBuffer> beforeSealing,
            TableContext context) {
        this.beforeSealing = beforeSealing;
        this.config = config;
        this.parts = 1 + table.sideFiles().size();
        this.buffers = buffers;
        this.context = context;
        lastOpenedAt = context.clock().millis();
    }

    /** The open batch, which is started if there is none. */
    public TableBatch open(long now) {
        if (open == null) {
            open = new TableBatch(buffers.get(), parts, now);
            open.endAt(config.commitRecords(), config.commitBytes());
            lastOpenedAt = now;
            dueAt = config.commitAligned()
                    ? config.nextCommitTime(now)
                    : now + context.withJitter(config.commitIntervalMs());
        }
        return open;
    }

    @Nullable
    TableBatch filling() {
        return open;
    }

    Collection<TableBatch> sealed() {
        return sealed;
    }

    public @Nullable RowBuffer openRows() {
        return open == null ? null : open.rows();
    }

    /** The memory that all of the batches hold. */
    public long memory() {
        long bytes = open == null ? 0 : open.rows().memory();
        for (TableBatch batch : sealed) {
            bytes += batch.rows().memory();
        }
        return bytes;
    }

    /** Whether the open batch takes no more records. */
    public boolean isFull() {
        return open != null && open.isFull();
    }

    public boolean isDueBySize() {
        return isFull() && sealed.size() < MOST_SEALED;
    }

    /** Never while a commit is under way: during an outage the batch grows instead, which makes fewer files. */
    public boolean isDueByTime(long now) {
        return open != null && sealed.isEmpty() && now >= dueAt;
    }

    /** Ends the open batch. Returns null if there is none, or if its first record failed the task. */
    public @Nullable TableBatch seal(BatchOffsets offsets) {
        TableBatch batch = open;
        open = null;
        if (batch == null) {
            return null;
        }
        if (offsets.ranges().isEmpty()) {
            batch.rows().release();
            return null;
        }
        beforeSealing.accept(batch.rows());
        batch.rows().seal();
        sealed.add(batch);
        return batch;
    }

    public void removeOldest() {
        sealed.remove().rows().release();
    }

    public boolean hasSealed() {
        return !sealed.isEmpty();
    }

    /** Whether the queue is empty, and no batch has been started since {@code time}. */
    public boolean isIdleSince(long time) {
        return open == null && sealed.isEmpty() && lastOpenedAt < time;
    }

    /** When the oldest record that readers cannot see arrived, or {@code Long.MAX_VALUE}. */
    public long oldestUnpublished() {
        TableBatch oldest = sealed.isEmpty() ? open : sealed.peek();
        return oldest == null ? Long.MAX_VALUE : oldest.openedAt();
    }

    /** Drops all batches and frees their buffers. No job may be running. */
    public void clear() {
        if (open != null) {
            open.rows().release();
            open = null;
        }
        while (hasSealed()) {
            removeOldest();
        }
    }
}
