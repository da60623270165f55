package io.varve.table;

import java.time.Instant;
import java.util.List;
import java.util.Map;

/**
 * What one version did to a table's files.
 *
 * @param spans the records that an append loaded; empty for other kinds
 * @param removed paths relative to the table
 */
public record Change(
        long version,
        Instant time,
        Kind kind,
        Map<SourcePartition, Span> spans,
        List<StagedFile> added,
        List<String> removed) {

    /** How the added rows relate to the removed ones. */
    public enum Kind {
        /** New rows; nothing is removed. */
        APPEND,
        /** The same rows in other files. */
        COMPACT,
        /** Rows were changed or taken out. */
        REPLACE
    }
}
