package io.varve.iceberg.files;

import io.varve.table.TableChange;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import org.apache.iceberg.AppendFiles;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.DeleteFile;
import org.apache.iceberg.DeleteFiles;
import org.apache.iceberg.RewriteFiles;
import org.apache.iceberg.RowDelta;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.SnapshotUpdate;
import org.apache.iceberg.Table;
import org.apache.iceberg.relocated.com.google.common.util.concurrent.MoreExecutors;

/** What one snapshot does to a table's files. It has been checked against the snapshot that it follows. */
public record FileChanges(
        TableChange.Kind kind,
        List<DataFile> added,
        List<DataFile> removed,
        List<DeleteFile> addedDeletes,
        List<DeleteFile> removedDeletes) {
    /** An empty snapshot. */
    public static final FileChanges NONE =
            new FileChanges(TableChange.Kind.APPEND, List.of(), List.of(), List.of(), List.of());

    /** Writes the snapshot's manifests, merging small ones as the table's properties say. It commits nothing. */
    public Snapshot write(Table table, Map<String, String> summary) {
        SnapshotUpdate<?> update = operation(table);
        summary.forEach(update::set);
        // The library's pools are shared by the whole JVM, and wait by polling.
        ExecutorService here = MoreExecutors.newDirectExecutorService();
        update.scanManifestsWith(here);
        update.writeManifestsWith(here, 1);
        return update.apply();
    }

    /** The operation tells other engines' streaming readers whether rows have changed. */
    private SnapshotUpdate<?> operation(Table table) {
        Snapshot parent = table.currentSnapshot();
        if (removed.isEmpty() && addedDeletes.isEmpty()) {
            AppendFiles append = table.newAppend();
            added.forEach(append::appendFile);
            return append;
        } else if (added.isEmpty() && addedDeletes.isEmpty() && removedDeletes.isEmpty()) {
            DeleteFiles delete = table.newDelete();
            removed.forEach(delete::deleteFile);
            return delete;
        } else if (kind == TableChange.Kind.COMPACT && (addedDeletes.isEmpty() || !removedDeletes.isEmpty())) {
            RewriteFiles rewrite = table.newRewrite().validateFromSnapshot(parent.snapshotId());
            removed.forEach(rewrite::deleteFile);
            removedDeletes.forEach(rewrite::deleteFile);
            added.forEach(rewrite::addFile);
            addedDeletes.forEach(rewrite::addFile);
            return rewrite;
        }
        RowDelta delta = table.newRowDelta();
        if (parent != null) {
            delta.validateFromSnapshot(parent.snapshotId());
        }
        removed.forEach(delta::removeRows);
        removedDeletes.forEach(delta::removeDeletes);
        added.forEach(delta::addRows);
        addedDeletes.forEach(delta::addDeletes);
        return delta;
    }
}
