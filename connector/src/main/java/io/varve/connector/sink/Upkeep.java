package io.varve.connector.sink;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.table.store.StoreException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks after a table between commits: publishes what a dead writer left pending, raises idle partitions' times, clears
 * marks that have done their work, and writes markers. If the store fails, all that waits for the next round.
 */
final class Upkeep implements Job {
    private static final Logger LOG = LoggerFactory.getLogger(Upkeep.class);
    private static final long ABANDONED_AFTER_MS = 60_000;

    /** A mark this much older than an assignment was there before it, whatever the skew between clocks. */
    private static final long MARK_SETTLED_MS = 600_000;

    /** What the task knew of one of its partitions when the round was planned. */
    record Held(SourcePartition source, long published, long idleUpTo, long start, long assignedAt) {}

    private final Shared shared;
    private final Table table;
    private final Markers markers;
    private final List<Held> held;
    private final Set<Long> lateEnds;
    private final Consumer<@Nullable TableState> then;
    private @Nullable TableState state;

    /** {@code then} gets the newest state, or null if the round failed. */
    Upkeep(
            Shared shared,
            Table table,
            Markers markers,
            List<Held> held,
            Set<Long> lateEnds,
            Consumer<@Nullable TableState> then) {
        this.shared = shared;
        this.table = table;
        this.markers = markers;
        this.held = held;
        this.lateEnds = lateEnds;
        this.then = then;
    }

    @Override
    public void run() {
        try {
            TableState newest = table.update(this::plan);
            long abandoned = shared.now() - ABANDONED_AFTER_MS;
            if (newest.pending().stream().anyMatch(entry -> entry.time().toEpochMilli() < abandoned)) {
                newest = table.publish(entry -> entry.time().toEpochMilli() < abandoned);
            }
            state = markers.write(newest, lateEnds, shared.now());
        } catch (StoreException e) {
            LOG.warn("Cannot look after {} now: {}", table.store().url(), e.getMessage());
        }
    }

    private Update plan(TableState newest) {
        Map<SourcePartition, Progress> changed = new LinkedHashMap<>();
        for (Held partition : held) {
            Progress progress = newest.progress(partition.source());
            if (progress.owner().equals(shared.owner()) && progress.nextOffset() == partition.published()) {
                Progress raised = progress.withPartitionTime(partition.idleUpTo());
                changed.put(partition.source(), isSpent(progress, partition) ? raised.withMark(NONE) : raised);
            }
        }
        return Update.ofSources(changed);
    }

    /** A mark is needed until the consumer group is known not to be ahead of the table. */
    private static boolean isSpent(Progress progress, Held partition) {
        return progress.isMarked()
                && partition.start() != NONE
                && partition.start() <= progress.nextOffset()
                && partition.assignedAt() - progress.markedAt() >= MARK_SETTLED_MS;
    }

    @Override
    public void done() {
        then.accept(state);
    }
}
