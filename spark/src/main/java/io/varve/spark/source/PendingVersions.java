package io.varve.spark.source;

import io.varve.spark.data.TableAddress;
import io.varve.store.Store;
import io.varve.table.PendingCommits;
import io.varve.table.Requests;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/** Pending versions as a reader meets them. A reader may have no right to write, so it never publishes one. */
final class PendingVersions {
    private PendingVersions() {}

    static Set<Long> of(Table table, TableState state) {
        return PendingCommits.of(table).at(state).stream()
                .map(PendingCommits.Pending::version)
                .collect(Collectors.toSet());
    }

    /** Whether a pending change's files have all been put in place. No input is deleted before that. */
    static boolean isInPlace(Store store, TableChange change) {
        return allThere(store, change.added().stream().map(StagedFile::path).toList())
                || !allThere(store, change.removed());
    }

    private static boolean allThere(Store store, List<String> paths) {
        return Requests.map(TableAddress.tableContext().requests(), paths, store::stat).stream()
                .allMatch(Optional::isPresent);
    }

    /** The files as they were before some changes, which are given oldest first. */
    static List<DataFile> without(Store store, List<DataFile> files, List<TableChange> changes) {
        Map<String, DataFile> before = new TreeMap<>();
        files.forEach(file -> before.put(file.path(), file));
        for (int i = changes.size() - 1; i >= 0; i--) {
            TableChange change = changes.get(i);
            change.added().forEach(file -> before.remove(file.path()));
            // What is removed with nothing in its place was erased or undone, and must not come back.
            List<String> inputs = change.added().isEmpty() ? List.of() : change.removed();
            Requests.map(TableAddress.tableContext().requests(), inputs, path -> describe(store, path, change))
                    .forEach(file -> before.put(file.path(), file));
        }
        return List.copyOf(before.values());
    }

    /** A file that is gone by now is followed to its successor when it is read. */
    private static DataFile describe(Store store, String path, TableChange removal) {
        return store.stat(path)
                .map(file -> new DataFile(path, file.bytes(), file.modified()))
                .orElseGet(() -> new DataFile(path, 0, removal.time()));
    }
}
