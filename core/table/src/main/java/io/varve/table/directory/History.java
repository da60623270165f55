package io.varve.table.directory;

import io.varve.table.Requests;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.LongStream;

/** Reads the changes of a range of versions. */
final class History {
    private final DirectoryLog log;

    History(DirectoryLog log) {
        this.log = log;
    }

    /** The changes after {@code after} and up to {@code last}, which {@code newest} is not older than. */
    List<TableChange> between(long after, long last, LogEntry newest) {
        // Version 0 only starts the log.
        long first = Math.max(after + 1, 1);
        if (first > last) {
            return List.of();
        }
        requireKept(first, newest);
        List<Long> versions = LongStream.rangeClosed(first, last).boxed().toList();
        TreeMap<Long, TableChange> changes = new TreeMap<>();
        for (Optional<Found> read : Requests.map(log.context().requests(), versions, this::read)) {
            read.ifPresent(found -> {
                // An undo, and the version that it takes back, come to nothing.
                if (changes.remove(found.change().undoes()) == null) {
                    changes.put(found.version(), found.change().at(found.version(), found.time()));
                }
            });
        }
        return new ArrayList<>(changes.values());
    }

    private Optional<Found> read(long version) {
        LogEntry entry = log.read(version).orElseThrow(() -> gone(version, DirectoryLog.entryPath(version)));
        return Optional.ofNullable(entry.change())
                .map(id -> log.readChange(id).orElseThrow(() -> gone(version, DirectoryLog.changePath(id))))
                .map(change -> new Found(version, entry.state().time(), change));
    }

    private TableException gone(long version, String path) {
        requireKept(version, log.newest());
        return log.missing(path);
    }

    private void requireKept(long version, LogEntry newest) {
        if (version < newest.oldest()) {
            throw new TableException("Version " + version + " of " + log.store().url() + " has been pruned: the log"
                    + " now starts at version " + newest.oldest() + ". Start again from the table's current files.");
        }
    }

    private record Found(long version, Instant time, FileChange change) {}
}
