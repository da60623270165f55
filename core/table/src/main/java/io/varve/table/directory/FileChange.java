package io.varve.table.directory;

import io.varve.table.Change;
import io.varve.table.SourcePartition;
import io.varve.table.Span;
import io.varve.table.StagedFile;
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
        Change.Kind kind,
        Map<SourcePartition, Span> spans,
        List<StagedFile> added,
        List<String> removed,
        List<Long> removedRows,
        long undoes) {

    FileChange(
            Change.Kind kind,
            Map<SourcePartition, Span> spans,
            List<StagedFile> added,
            List<String> removed,
            long undoes) {
        this(kind, spans, added, removed, List.of(), undoes);
    }

    boolean isUndo() {
        return undoes >= 0;
    }

    Change at(long version, Instant time) {
        return new Change(version, time, kind, spans, added, removed, removedRows);
    }
}
