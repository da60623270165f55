package io.varve.spark.source;

import io.varve.common.Causes;
import io.varve.spark.data.Commits;
import io.varve.spark.data.TableAddress;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;

/** The changes that a stream has yet to finish with. Each is fetched once, however many triggers it waits through. */
final class LogTail {
    private final TableAddress address;
    private final Table table;
    private final DataLoss loss;
    private final NavigableMap<Long, TableChange> changes = new TreeMap<>();
    private TableState state;
    private Set<Long> pending;

    /** The changes after {@code first} and up to {@code last} are here. */
    private long first = Long.MAX_VALUE;

    private long last;

    LogTail(TableAddress address, Table table, DataLoss loss) {
        this.address = address;
        this.table = table;
        this.loss = loss;
        state = newest();
        pending = request(() -> PendingVersions.of(table, state));
    }

    /** Makes this hold the changes after a version, up to the table's newest. */
    void refresh(long after) {
        TableState now = newest();
        if (now.version() < Math.max(after, state.version())) {
            throw new TableException(
                    address + " is at version " + now.version() + ", and the stream has seen a later"
                            + " one. The table was deleted or restored, so unread rows may be gone. Start with a new checkpoint.");
        }
        long known = after < first ? after : Math.max(last, after);
        Set<Long> pendingNow = request(() -> PendingVersions.of(table, now));
        for (long version : pending) {
            // It may have been undone rather than published, which only reading it along with its undo shows.
            if (!pendingNow.contains(version)) {
                known = Math.max(after, Math.min(known, version - 1));
            }
        }
        List<TableChange> read = known < now.version() ? read(known, now.version()) : List.of();
        changes.headMap(after, true).clear();
        changes.tailMap(known, false).clear();
        read.forEach(change -> changes.put(change.version(), change));
        state = now;
        pending = pendingNow;
        first = after;
        last = now.version();
    }

    private TableState newest() {
        return request(table::state)
                .orElseThrow(() ->
                        new TableException(address + " has been deleted, with any rows that the stream had not read."));
    }

    private List<TableChange> read(long after, long upTo) {
        try {
            return request(() -> table.changes(after, upTo));
        } catch (TableException e) {
            long oldest = table.oldestVersion();
            if (oldest <= after + 1) {
                throw e;
            }
            loss.report(
                    address,
                    "the log has been pruned up to version " + oldest + ", and the stream needs version "
                            + (after + 1));
            return read(oldest - 1, upTo);
        }
    }

    /** Spark stops a query by interrupting it, and takes only a few kinds of exception for the result of that. */
    private static <T> T request(Supplier<T> step) {
        try {
            return Commits.retrying(step);
        } catch (RuntimeException e) {
            if (Thread.currentThread().isInterrupted() || Causes.include(e, InterruptedException.class)) {
                throw new UncheckedIOException((IOException) new InterruptedIOException().initCause(e));
            }
            throw e;
        }
    }

    TableState state() {
        return state;
    }

    Collection<TableChange> changes() {
        return changes.values();
    }

    /** The newest version up to which all new rows are in place, and can no longer be undone. */
    long readable() {
        return changes().stream()
                .filter(change -> change.kind() != TableChange.Kind.COMPACT && pending.contains(change.version()))
                .mapToLong(change -> change.version() - 1)
                .findFirst()
                .orElse(state.version());
    }

    RewriteHistory rewrites() {
        return new RewriteHistory(changes().stream()
                .filter(change -> !pending.contains(change.version()))
                .toList());
    }
}
