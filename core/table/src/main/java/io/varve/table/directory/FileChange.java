package io.varve.table.directory;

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
 * @param added with the store's own handles
 * @param undoes the version that this takes back, or -1
 */
record FileChange(
        TableChange.Kind kind,
        Map<SourcePartition, OffsetRange> spans,
        List<StagedFile> added,
        List<String> removed,
        List<Long> removedRows,
        long undoes) {

    FileChange(
            TableChange.Kind kind,
            Map<SourcePartition, OffsetRange> spans,
            List<StagedFile> added,
            List<String> removed,
            long undoes) {
        this(kind, spans, added, removed, List.of(), undoes);
    }

    boolean isUndo() {
        return undoes >= 0;
    }

    TableChange at(long version, Instant time) {
        return new TableChange(version, time, kind, spans, added, removed, removedRows);
    }
}
