package io.varve.table.directory;

import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.TableChange;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/**
 * What a commit does to files. It is stored once, apart from the entry, so that losing a race does not send it again.
 *
 * @param undoes the version that this takes back, or -1
 */
record FileChange(
        TableChange.Kind kind,
        Map<SourcePartition, OffsetRange> offsets,
        List<StagedFile> added,
        List<String> removed,
        List<Long> removedRows,
        long undoes) {

    static FileChange of(CommitRequest request) {
        RemovedFiles removed = request.removed();
        List<Long> rowsInOrder = request.kind() == TableChange.Kind.COMPACT && removed.inOrder() && removed.isCounted()
                ? removed.paths().stream()
                        .map(path -> removed.rows().getOrDefault(path, 0L))
                        .toList()
                : List.of();
        return new FileChange(
                request.kind(), request.offsets(), request.added(), List.copyOf(removed.paths()), rowsInOrder, -1);
    }

    boolean isUndo() {
        return undoes >= 0;
    }

    TableChange at(long version, Instant time) {
        return new TableChange(version, time, kind, offsets, added, removed, removedRows);
    }
}
