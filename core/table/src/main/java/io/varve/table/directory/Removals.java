package io.varve.table.directory;

import java.util.Collection;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentNavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;

/**
 * Finds the versions that removed files, by following {@code lastRemoval} back, so appends cost nothing. It remembers
 * them, since a job commits many directories from one snapshot and would otherwise read each again for each.
 */
final class Removals {
    private final DirectoryLog log;
    private final ConcurrentNavigableMap<Long, Removal> known = new ConcurrentSkipListMap<>();

    Removals(DirectoryLog log) {
        this.log = log;
    }

    /** Why {@code paths} may not all have outlived the versions after {@code after}, up to {@code newest}. */
    Optional<String> conflict(long after, LogEntry newest, Collection<String> paths) {
        known.headMap(after, true).clear();
        long version = newest.state().lastRemoval();
        while (version > after) {
            Optional<Removal> removal = version < newest.oldest() ? Optional.empty() : removal(version, newest);
            if (removal.isEmpty()) {
                return Optional.of("version " + version + " removed files and is pruned, so an input may be gone");
            }
            for (String path : paths) {
                if (removal.get().paths().contains(path)) {
                    return Optional.of("version " + version + " removed " + path);
                }
            }
            version = removal.get().previous();
        }
        return Optional.empty();
    }

    private Optional<Removal> removal(long version, LogEntry newest) {
        Removal cached = known.get(version);
        if (cached != null) {
            return Optional.of(cached);
        }
        // Where the entry before is pruned, so is any earlier removal, and naming that entry says as much.
        Optional<Long> previous = version - 1 < newest.oldest()
                ? Optional.of(version - 1)
                : log.unlessPruned(version - 1).map(before -> before.state().lastRemoval());
        Optional<Removal> removal = log.unlessPruned(version)
                .map(LogEntry::change)
                .map(log::change)
                .flatMap(change -> previous.map(before -> new Removal(Set.copyOf(change.removed()), before)));
        removal.ifPresent(found -> known.put(version, found));
        return removal;
    }

    private record Removal(Set<String> paths, long previous) {}
}
