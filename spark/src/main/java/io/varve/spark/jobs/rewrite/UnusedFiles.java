package io.varve.spark.jobs.rewrite;

import io.varve.store.Store;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The data files in a table's directory that its newest version does not use.
 *
 * @param replaced those that a commit removed, and that only earlier versions need
 * @param unknown those that the kept log does not name; a writer may be about to commit one
 */
record UnusedFiles(List<DataFile> replaced, List<DataFile> unknown) {

    static UnusedFiles of(Table table) {
        List<Store.Entry> listed = table.store().list("");
        Snapshot snapshot = table.snapshot("");
        Set<String> live = snapshot.files().stream().map(DataFile::path).collect(Collectors.toSet());
        List<DataFile> unused = listed.stream()
                .filter(file -> FileNames.isData(file.path()) && file.path().endsWith(".parquet"))
                .filter(file -> !live.contains(file.path()))
                .map(file -> new DataFile(file.path(), file.bytes(), file.modified()))
                .toList();
        List<TableChange> changes = unused.isEmpty()
                ? List.of()
                : table.changes(table.oldestVersion() - 1, snapshot.state().version());
        Set<String> removed =
                changes.stream().flatMap(change -> change.removed().stream()).collect(Collectors.toSet());
        return new UnusedFiles(
                unused.stream().filter(file -> removed.contains(file.path())).toList(),
                unused.stream().filter(file -> !removed.contains(file.path())).toList());
    }
}
