package io.varve.table.directory;

import io.varve.table.TableState;
import io.varve.table.log.StateBuilder;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The entry after {@code base}, while it is put together. What is not set is carried over. */
final class EntryBuilder {
    private final LogEntry base;
    private final StateBuilder state;
    private final List<LogEntry.PendingChange> pending;
    private @Nullable String change;
    private long lastUndo;
    private long oldest;

    EntryBuilder(LogEntry base, StateBuilder state) {
        this.base = base;
        this.state = state;
        pending = new ArrayList<>(base.pending());
        lastUndo = base.lastUndo();
        oldest = base.oldest();
    }

    LogEntry base() {
        return base;
    }

    StateBuilder state() {
        return state;
    }

    /** Makes {@code files} this version's change; {@code held} takes no append until it is published. */
    void change(String changeId, FileChange files, Collection<SourcePartition> held) {
        TableState next = state.build();
        change = changeId;
        if (!files.added().isEmpty() || !files.removed().isEmpty()) {
            pending.add(new LogEntry.PendingChange(
                    next.version(),
                    next.time(),
                    changeId,
                    held.stream().sorted().toList()));
        }
        if (files.isUndo()) {
            lastUndo = next.version();
        }
    }

    void clear(Collection<Long> versions) {
        pending.removeIf(waiting -> versions.contains(waiting.version()));
    }

    void pruneBelow(long kept) {
        oldest = Math.max(oldest, kept);
    }

    boolean changesNothing() {
        return change == null
                && oldest == base.oldest()
                && pending.size() == base.pending().size()
                && state.changesNothing();
    }

    LogEntry build(String id) {
        return new LogEntry(state.build(), id, change, List.copyOf(pending), lastUndo, oldest);
    }
}
