package io.varve.connector.upsert;

import io.varve.connector.background.Background;
import io.varve.connector.metrics.UpsertMetrics;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.upsert.UpsertTable;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntPredicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Compacts the shards that a task writes, in the background and one step at a time, until nothing is due. After a
 * failure the next batch starts it again. Only the task's thread calls it.
 */
final class Compactor {
    private static final Logger LOG = LoggerFactory.getLogger(Compactor.class);

    private final Table table;
    private final UpsertTable upserts;
    private final Background background;
    private final UpsertMetrics metrics;
    private final Set<Integer> shards = new TreeSet<>();
    private boolean running;
    private boolean due;

    Compactor(Table table, UpsertTable upserts, Background background, UpsertMetrics metrics) {
        this.table = table;
        this.upserts = upserts;
        this.background = background;
        this.metrics = metrics;
    }

    /** A batch has changed these shards. */
    void written(Set<Integer> changed) {
        shards.addAll(changed);
        due = true;
        start();
    }

    /** Forgets the shards whose partitions the task no longer has. */
    void retain(IntPredicate assigned) {
        shards.removeIf(shard -> !assigned.test(shard));
    }

    private void start() {
        if (running || !due || shards.isEmpty()) {
            return;
        }
        running = true;
        due = false;
        Set<Integer> own = Set.copyOf(shards);
        background.submit(Background.Lane.MAINTENANCE, () -> {
            boolean compacted = step(own);
            return () -> {
                running = false;
                due |= compacted;
                start();
            };
        });
    }

    private boolean step(Set<Integer> own) {
        try {
            Snapshot snapshot = table.snapshot("");
            UpsertTable.FileCounts shape = upserts.shape(snapshot, own);
            metrics.files(shape.files(), shape.liveRows(), shape.deletedRows(), shape.backlogBytes());
            long bytes =
                    upserts.startCompaction(snapshot, own).map(upserts::finish).orElse(0L);
            metrics.compacted(bytes);
            return bytes > 0;
        } catch (RuntimeException e) {
            if (!Thread.currentThread().isInterrupted()) {
                LOG.warn(
                        "Cannot compact {} now, and will try again: {}",
                        table.store().url(),
                        e.getMessage());
            }
            return false;
        }
    }
}
