package io.varve.table.retention;

import io.varve.store.Store;
import io.varve.store.StorePaths;
import io.varve.table.Capability;
import io.varve.table.PendingCommits;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.admin.Watermark;
import io.varve.table.file.DataFile;
import io.varve.table.layout.Partitioning;
import io.varve.table.layout.TimePartitions;
import io.varve.table.offsets.Progress;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Finds the files of a table's time partitions that have ended, without looking at the others where it can. */
interface ExpiredPartitions {
    /** The time directories that ended at or before a time. */
    List<String> endedBy(TimePartitions partitions, Instant time);

    /** The files in and below one of them. */
    Snapshot filesIn(String directory);

    static ExpiredPartitions of(Table table, Instant cutoff, boolean dryRun) {
        return table.format().supports(Capability.DIRECTORY_LISTING)
                ? new Listed(table, dryRun)
                : new Logged(table.store(), table.snapshotEndedBy(cutoff));
    }

    /** For a table whose files are those that its directories list. */
    record Listed(Table table, boolean dryRun) implements ExpiredPartitions {
        @Override
        public List<String> endedBy(TimePartitions partitions, Instant time) {
            return partitions.endedBy(time, table.store()::directories);
        }

        @Override
        public Snapshot filesIn(String directory) {
            return dryRun ? PendingCommits.of(table).preview(directory) : table.snapshot(directory);
        }
    }

    /** For a table whose log names its files. */
    final class Logged implements ExpiredPartitions {
        private final Store store;
        private final TableState state;
        private final Map<String, Set<String>> subdirectories = new HashMap<>();
        private final Map<String, List<DataFile>> filesBelow = new HashMap<>();

        Logged(Store store, Snapshot snapshot) {
            this.store = store;
            state = snapshot.state();
            for (DataFile file : snapshot.files()) {
                for (String path = file.directory(); !path.isEmpty(); path = StorePaths.parent(path)) {
                    filesBelow
                            .computeIfAbsent(path, unseen -> new ArrayList<>())
                            .add(file);
                    subdirectories
                            .computeIfAbsent(StorePaths.parent(path), unseen -> new HashSet<>())
                            .add(path.substring(path.lastIndexOf('/') + 1));
                }
            }
        }

        @Override
        public List<String> endedBy(TimePartitions partitions, Instant time) {
            List<String> withFiles =
                    partitions.endedBy(time, parent -> List.copyOf(subdirectories.getOrDefault(parent, Set.of())));
            return withFiles.isEmpty() || !Watermark.hasMarkers(state)
                    ? withFiles
                    : Stream.concat(withFiles.stream(), endedSinceLastRemoval(time).stream())
                            .distinct()
                            .toList();
        }

        /** The log does not name a directory that has a marker and no rows. */
        private List<String> endedSinceLastRemoval(Instant time) {
            String last = state.properties().get(TableState.RETENTION_REMOVED_BEFORE);
            long from = last == null ? Progress.NONE : Instant.parse(last).toEpochMilli();
            return Partitioning.of(state.layout())
                    .completeBetween(from, time.toEpochMilli(), time.toEpochMilli(), store::directories);
        }

        @Override
        public Snapshot filesIn(String directory) {
            return new Snapshot(state, filesBelow.getOrDefault(directory, List.of()));
        }
    }
}
