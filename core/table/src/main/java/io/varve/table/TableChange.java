package io.varve.table;

import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/**
 * What one version did to a table's files.
 *
 * @param offsets the Kafka records that the commit loaded
 * @param removed paths relative to the table. A file that only lost rows is neither added nor removed.
 * @param removedRows how many rows each removed file held, if the added files hold those rows in the same order; else
 *     empty. A reader finds a removed file's rows by them.
 */
public record TableChange(
        long version,
        Instant time,
        Kind kind,
        Map<SourcePartition, OffsetRange> offsets,
        List<StagedFile> added,
        List<String> removed,
        List<Long> removedRows) {

    /** A change that does not say where the removed files' rows went. */
    public TableChange(
            long version,
            Instant time,
            Kind kind,
            Map<SourcePartition, OffsetRange> offsets,
            List<StagedFile> added,
            List<String> removed) {
        this(version, time, kind, offsets, added, removed, List.of());
    }

    /** How the added rows relate to the removed ones. */
    public enum Kind {
        /** New rows; nothing is removed. */
        APPEND,
        /** The same rows in other files. */
        COMPACT,
        /** Rows were changed or taken out. */
        REPLACE,
        /** Retention removed whole files, and added none. */
        EXPIRE
    }
}
