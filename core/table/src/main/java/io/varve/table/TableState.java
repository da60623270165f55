package io.varve.table;

import io.varve.table.log.StoredSchema;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A table of any format at one version: everything that a writer needs to know, but for the list of files.
 *
 * @param visibleVersion the newest version up to which readers are known to see every commit
 * @param storedSchema the merged schema, or null before the first rows
 * @param key the names of the record key's fields; empty if there is no structured key
 * @param lastRemoval the last version that removed files, or -1
 * @param properties small facts that the table's writers keep with it
 * @param rows the rows in the files that Varve has committed; or {@link #UNCOUNTED}
 */
public record TableState(
        long version,
        long visibleVersion,
        Instant time,
        String author,
        Layout layout,
        @Nullable StoredSchema storedSchema,
        List<String> key,
        Map<SourcePartition, Progress> sources,
        long lastRemoval,
        Map<String, String> properties,
        long rows) {

    /** Stands for a row count that the log does not have. */
    public static final long UNCOUNTED = -1;

    /** The property that {@code varve adopt} sets. Only such a table has files whose columns the log may not know. */
    public static final String ADOPTED_AT = "adopted.at";

    /** The property that names, one on a line, the table's columns that its newest change events did not have. */
    public static final String ABSENT_COLUMNS = "columns.absent";

    /** The property that marks a target of {@code varve materialize}, and holds its source's URL. */
    public static final String MATERIALIZED_FROM = "materialize.source";

    /** The property that is set once retention has removed rows. */
    public static final String RETENTION_REMOVED_BEFORE = "retention.removed.before";

    /** The merged schema, or null before the first rows. */
    public @Nullable Schema schema() {
        return storedSchema == null ? null : storedSchema.parsed();
    }

    /** Whether readers see every commit up to this version. */
    public boolean isFullyVisible() {
        return visibleVersion == version;
    }

    /** Whether no commit of Varve's has added a row, and no other sink's files were adopted. */
    public boolean neverHadRows() {
        return rows == 0 && lastRemoval < 0 && isFullyVisible() && !properties.containsKey(ADOPTED_AT);
    }

    public Progress progress(SourcePartition source) {
        return sources.getOrDefault(source, Progress.UNKNOWN);
    }

    public TableState withSources(Map<SourcePartition, Progress> progress) {
        return new TableState(
                version,
                visibleVersion,
                time,
                author,
                layout,
                storedSchema,
                key,
                progress,
                lastRemoval,
                properties,
                rows);
    }

    public TableState withoutSchema() {
        return new TableState(
                version, visibleVersion, time, author, layout, null, key, sources, lastRemoval, properties, rows);
    }

    public TableState withVisibleVersion(long visible) {
        return new TableState(
                version, visible, time, author, layout, storedSchema, key, sources, lastRemoval, properties, rows);
    }

    /**
     * This state at a later version of the log, which other engines wrote.
     *
     * @param removal no version above it removed files
     */
    public TableState carriedTo(long later, long removal) {
        boolean removedSince = removal > version;
        return new TableState(
                later,
                later,
                time,
                author,
                layout,
                storedSchema,
                key,
                sources,
                removedSince ? removal : lastRemoval,
                properties,
                removedSince ? UNCOUNTED : rows);
    }
}
