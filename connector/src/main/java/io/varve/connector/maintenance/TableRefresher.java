package io.varve.connector.maintenance;

import io.varve.connector.background.Job;
import io.varve.connector.background.JobQueue;
import io.varve.connector.config.TableConfig;
import io.varve.connector.offsets.TableOffsets;
import io.varve.store.StoreException;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableState;
import io.varve.table.Update;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads a table's log between commits. A refresh publishes what a dead writer left pending, raises idle partitions'
 * times, clears pending seeks that have done their work, and writes success markers. If the store fails, all that waits
 * for the next refresh.
 */
public final class TableRefresher {
    private static final Logger LOG = LoggerFactory.getLogger(TableRefresher.class);
    private static final long ABANDONED_AFTER_MS = 60_000;
    private static final long LEAST_INTERVAL_MS = 5_000;
    private static final long MOST_INTERVAL_MS = 300_000;
    private static final long LEAST_IDLE_INTERVAL_MS = 500;

    private final Table table;
    private final TableContext context;
    private final SuccessMarkers markers;
    private final boolean hasWatermark;
    private final long intervalMs;
    private final Set<Long> lateDirectoryEnds = new HashSet<>();
    private long dueAt;

    public TableRefresher(Table table, TableConfig config, long commitIntervalMs, TableContext context) {
        this.table = table;
        this.context = context;
        markers = new SuccessMarkers(table, config.partitioning());
        hasWatermark = config.watermarkDelayMs().isPresent();
        intervalMs = Math.min(
                Math.min(MOST_INTERVAL_MS, Math.max(LEAST_INTERVAL_MS, commitIntervalMs)),
                Math.max(LEAST_IDLE_INTERVAL_MS, config.watermarkIdleMs().orElse(Long.MAX_VALUE)));
        scheduleNext();
    }

    private void scheduleNext() {
        dueAt = context.clock().millis() + context.withJitter(intervalMs);
    }

    /** A commit that left nothing pending has done a refresh's work, unless there are markers to write. */
    public void committed(TableState state, Set<Long> lateEnds) {
        lateDirectoryEnds.addAll(lateEnds);
        long now = context.clock().millis();
        if (hasWatermark) {
            dueAt = now;
        } else if (state.isFullyVisible()) {
            dueAt = Math.max(dueAt, now + intervalMs);
        }
    }

    /** A table with a watermark needs refreshing even if it gets no more records. */
    public boolean hasWatermark() {
        return hasWatermark;
    }

    /** Queues a refresh if one is due. {@code then} gets the newest state, unless the store fails. */
    public void tick(long now, TableOffsets offsets, JobQueue jobs, Consumer<TableState> then) {
        if (now >= dueAt && !offsets.isEmpty() && !jobs.has(Refresh.class)) {
            jobs.add(new Refresh(offsets.planRefresh(), then));
        }
    }

    private final class Refresh implements Job {
        private final Function<TableState, Update> plan;
        private final Consumer<TableState> then;
        private final Set<Long> lateEnds = Set.copyOf(lateDirectoryEnds);
        private @Nullable TableState state;

        Refresh(Function<TableState, Update> plan, Consumer<TableState> then) {
            this.plan = plan;
            this.then = then;
        }

        @Override
        public void run() {
            try {
                TableState newest = table.update(plan);
                long abandoned = context.clock().millis() - ABANDONED_AFTER_MS;
                if (PendingCommits.of(table).at(newest).stream()
                        .anyMatch(entry -> entry.time().toEpochMilli() < abandoned)) {
                    newest = PendingCommits.of(table)
                            .publish(entry -> entry.time().toEpochMilli() < abandoned);
                }
                state = markers.write(newest, lateEnds, context.clock().millis());
            } catch (StoreException e) {
                LOG.warn(
                        "Cannot refresh {} now, and will try again: {}",
                        table.store().url(),
                        e.getMessage());
            }
        }

        @Override
        public void done() {
            scheduleNext();
            if (state != null) {
                lateDirectoryEnds.removeAll(lateEnds);
                then.accept(state);
            }
        }
    }
}
