package io.varve.table.directory;

import io.varve.store.Store;
import io.varve.table.Reclaimed;
import io.varve.table.Requests;
import io.varve.table.Tables;
import io.varve.table.retention.RetentionPolicy;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Removes what no process can still need, given that none sleeps for {@link #AGE} between two steps.
 *
 * <p>An entry first says which versions are pruned, and only then are they deleted. So a writer that comes back to
 * find its version's name free can tell that it is too late, and a crash in between leaves only files to delete.
 */
final class LogCleaner {
    private static final Duration AGE = Duration.ofDays(7);
    /** A writer asks whether its version was pruned only after an hour away, so no entry may go that soon. */
    private static final Duration LEAST_AGE = Duration.ofDays(1);

    private static final int ENTRIES_KEPT = 100;

    private final DirectoryLog log;
    private final Store store;

    LogCleaner(DirectoryLog log) {
        this.log = log;
        store = log.store();
    }

    void run() {
        log.find().ifPresent(newest -> {
            Instant now = log.context().clock().instant();
            Duration history = RetentionPolicy.storedHistory(newest.state()).orElse(AGE);
            pruneEntries(now.minus(history), false);
            discardUploads(now.minus(AGE), false);
        });
    }

    /** Prunes the entries from before a time, but for the newest hundred and those of the last day. */
    Reclaimed pruneEntries(Instant before, boolean dryRun) {
        Instant now = log.context().clock().instant();
        Instant cutoff = Collections.min(List.of(before, now.minus(LEAST_AGE)));
        NavigableMap<Long, Instant> written = new TreeMap<>();
        for (Store.Entry file : store.list(DirectoryLog.ENTRIES)) {
            String name = file.path().substring(DirectoryLog.ENTRIES.length() + 1);
            if (DirectoryLog.isEntryName(name) && DirectoryLog.versionOf(name) > 0) {
                written.put(DirectoryLog.versionOf(name), file.modified());
            }
        }
        if (dryRun) {
            return new Reclaimed(
                    written.headMap(oldestToKeep(log.newest(), written, cutoff)).size(), 0, 0);
        }
        LogEntry newest = log.amend(draft -> {
            long kept = oldestToKeep(draft.base(), written, cutoff);
            if (kept > 1) {
                draft.pruneBelow(kept);
            }
        });
        forEach(written.headMap(newest.oldest()).keySet(), version -> store.delete(DirectoryLog.entryPath(version)));
        Instant oldestEntry = written.tailMap(newest.oldest()).values().stream()
                .min(Comparator.naturalOrder())
                .filter(now::isAfter)
                .orElse(now);
        pruneChanges(oldestEntry.minus(AGE), newest);
        return new Reclaimed(written.headMap(newest.oldest()).size(), 0, 0);
    }

    private static long oldestToKeep(LogEntry newest, NavigableMap<Long, Instant> written, Instant cutoff) {
        long limit = newest.version() - ENTRIES_KEPT + 1;
        for (LogEntry.PendingChange pending : newest.pending()) {
            // An undo reads the entry before the pending one.
            limit = Math.min(limit, pending.version() - 1);
        }
        long kept = newest.oldest();
        for (Map.Entry<Long, Instant> entry : written.tailMap(newest.oldest()).entrySet()) {
            if (entry.getKey() >= limit || !entry.getValue().isBefore(cutoff)) {
                break;
            }
            kept = entry.getKey() + 1;
        }
        return kept;
    }

    /** A change is written shortly before its entry, so one far older than every kept entry belongs to none of them. */
    private void pruneChanges(Instant cutoff, LogEntry newest) {
        Set<String> pending = new HashSet<>();
        newest.pending().forEach(waiting -> pending.add(DirectoryLog.changePath(waiting.change())));
        forEach(
                store.list(DirectoryLog.CHANGES).stream()
                        .filter(file -> file.modified().isBefore(cutoff) && !pending.contains(file.path()))
                        .map(Store.Entry::path)
                        .toList(),
                store::delete);
    }

    /** Aborts the uploads from before a time that no commit names. Stores do not tell their sizes. */
    Reclaimed discardUploads(Instant cutoff, boolean dryRun) {
        List<Store.Staged> old = store.staged().stream()
                .filter(upload -> upload.started().isBefore(cutoff))
                .toList();
        if (old.isEmpty()) {
            return Reclaimed.NONE;
        }
        Set<String> committed = new HashSet<>();
        for (LogEntry.PendingChange pending : log.newest().pending()) {
            log.change(pending.change()).added().forEach(file -> committed.add(Store.Staged.idOf(file.handle())));
        }
        List<Boolean> unreferenced = Requests.map(log.context().requests(), old, upload -> {
            boolean unused = !committed.contains(upload.id()) && !Tables.isInNestedTable(store, upload.path());
            if (unused && !dryRun) {
                store.abort(upload.path(), upload.id());
            }
            return unused;
        });
        return new Reclaimed(0, Collections.frequency(unreferenced, true), 0);
    }

    private <T> void forEach(Collection<T> items, Consumer<T> request) {
        Requests.forEach(log.context().requests(), List.copyOf(items), request);
    }
}
