package io.varve.table.directory;

import io.varve.store.Store;
import io.varve.table.Requests;
import io.varve.table.Tables;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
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
    private static final int ENTRIES_KEPT = 100;

    private final DirectoryLog log;
    private final Store store;

    LogCleaner(DirectoryLog log) {
        this.log = log;
        store = log.store();
    }

    void run() {
        if (log.find().isEmpty()) {
            return;
        }
        Instant now = log.context().clock().instant();
        NavigableMap<Long, Instant> written = new TreeMap<>();
        for (Store.Entry file : store.list(DirectoryLog.ENTRIES)) {
            String name = file.path().substring(DirectoryLog.ENTRIES.length() + 1);
            if (DirectoryLog.isEntryName(name) && DirectoryLog.versionOf(name) > 0) {
                written.put(DirectoryLog.versionOf(name), file.modified());
            }
        }
        LogEntry newest = log.amend(draft -> {
            long kept = oldestToKeep(draft.base(), written, now.minus(AGE));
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
        discardUploads(now.minus(AGE));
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

    private void discardUploads(Instant cutoff) {
        List<Store.Staged> old = store.staged().stream()
                .filter(upload -> upload.started().isBefore(cutoff))
                .toList();
        if (old.isEmpty()) {
            return;
        }
        Set<String> committed = new HashSet<>();
        for (LogEntry.PendingChange pending : log.newest().pending()) {
            log.change(pending.change()).added().forEach(file -> committed.add(Store.Staged.idOf(file.handle())));
        }
        forEach(old, upload -> {
            if (!committed.contains(upload.id()) && !Tables.isInNestedTable(store, upload.path())) {
                store.abort(upload.path(), upload.id());
            }
        });
    }

    private <T> void forEach(Collection<T> items, Consumer<T> request) {
        Requests.forEach(log.context().requests(), List.copyOf(items), request);
    }
}
