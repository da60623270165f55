package io.varve.table.directory;

import io.varve.table.PendingCommits;
import io.varve.table.TableState;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One version of the log: the table's state, and what publishing and pruning need.
 *
 * @param id tells a writer's own entry from another's
 * @param change the id of this version's {@link FileChange}, if it has one
 * @param pending the versions not yet known to be published, oldest first
 * @param lastUndo the last version that took another back, or -1
 * @param oldest the versions between 0 and this one are pruned, and an entry found there means nothing
 */
record LogEntry(
        TableState state, String id, @Nullable String change, List<PendingChange> pending, long lastUndo, long oldest) {
    LogEntry {
        state = state.withVisibleVersion(
                pending.isEmpty() ? state.version() : pending.get(0).version() - 1);
    }

    /**
     * A version that may not be published yet.
     *
     * @param sources the partitions that nothing may be appended to until it is
     */
    record PendingChange(long version, Instant time, String change, List<SourcePartition> sources) {
        PendingCommits.Pending summary() {
            return new PendingCommits.Pending(version, time);
        }
    }

    long version() {
        return state.version();
    }

    boolean isPending(long other) {
        return pending.stream().anyMatch(waiting -> waiting.version() == other);
    }
}
