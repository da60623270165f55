package io.varve.table.directory;

import io.varve.store.Store;
import io.varve.store.StorePaths;
import io.varve.table.Snapshot;
import io.varve.table.TableChange;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.layout.Partitioning;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Makes a directory listing exact at one version.
 *
 * <p>The log is read before and after the listing. A file can come or go in between only through a version that was
 * pending at the first read or written before the second, and those changes say how it ends. Every other file stood
 * still, so the listing has it right. Nothing is tried again for a busy writer's sake; only an undo starts it over.
 */
final class Snapshots {
    private final DirectoryLog log;
    private final Publisher publisher;
    private final History history;

    Snapshots(DirectoryLog log, Publisher publisher, History history) {
        this.log = log;
        this.publisher = publisher;
        this.history = history;
    }

    Snapshot preview(String directory) {
        Listing listing = list(directory, log.newest());
        return new Snapshot(listing.at().state(), listing.files());
    }

    Snapshot published(String directory) {
        while (true) {
            Listing listing = list(directory, publisher.publish(log.newest(), pending -> true));
            LogEntry at = listing.at();
            if (publisher.publish(at, pending -> true).lastUndo() <= at.version()) {
                return new Snapshot(at.state().withVisibleVersion(at.version()), listing.files());
            }
        }
    }

    private Listing list(String directory, LogEntry start) {
        String prefix = directory.isEmpty() ? "" : StorePaths.join("", directory) + "/";
        LogEntry before = start;
        while (true) {
            NavigableMap<String, DataFile> files = dataFiles(log.store().list(directory));
            LogEntry after = log.newest();
            if (after.lastUndo() <= before.version()) {
                for (LogEntry.PendingChange pending : before.pending()) {
                    apply(log.change(pending.change()).at(pending.version(), pending.time()), prefix, files);
                }
                for (TableChange change : history.between(before.version(), after.version(), after)) {
                    apply(change, prefix, files);
                }
                return new Listing(after, withPartitions(files.values(), after.state()));
            }
            before = after;
        }
    }

    private static void apply(TableChange change, String prefix, NavigableMap<String, DataFile> files) {
        change.removed().forEach(files::remove);
        for (StagedFile file : change.added()) {
            if (file.path().startsWith(prefix) && FileNames.isData(file.path())) {
                files.putIfAbsent(file.path(), DataFile.of(file, change.time()));
            }
        }
    }

    /** Leaves out the files of any other table that lies inside this one's directory. */
    private NavigableMap<String, DataFile> dataFiles(List<Store.Entry> listed) {
        NavigableMap<String, DataFile> files = new TreeMap<>();
        for (Store.Entry file : Tables.withoutNestedTables(log.store(), listed)) {
            if (FileNames.isData(file.path())) {
                files.put(file.path(), new DataFile(file.path(), file.bytes(), file.modified()));
            }
        }

        return files;
    }

    private static List<DataFile> withPartitions(Collection<DataFile> files, TableState state) {
        Partitioning partitioning = Partitioning.of(state.layout());
        Map<String, PartitionValues> partitions = new HashMap<>();
        return files.stream()
                .map(file -> new DataFile(
                        file.path(),
                        file.bytes(),
                        file.modified(),
                        partitions.computeIfAbsent(
                                file.directory(), directory -> partitioning.partition(directory, state.schema())),
                        file.rows()))
                .toList();
    }

    private record Listing(LogEntry at, List<DataFile> files) {}
}
