package io.varve.table;

import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A table at one version: everything that a writer needs to know, but for the list of files.
 *
 * @param schema the merged schema, or null before the first rows
 * @param key the names of the record key's fields; empty if there is no structured key
 * @param pending the versions not yet known to be published, oldest first
 * @param lastRemoval the last version that removed files, or -1
 * @param properties small facts that the table's writers keep with it
 * @param rows the rows in the files that Varve wrote, pending ones too; or {@link #UNCOUNTED}
 */
public record TableState(
        long version,
        Instant time,
        String author,
        Layout layout,
        @Nullable Schema schema,
        List<String> key,
        Map<SourcePartition, Progress> sources,
        List<Pending> pending,
        long lastRemoval,
        Map<String, String> properties,
        long rows) {

    /** Stands for a row count that the log does not have. */
    public static final long UNCOUNTED = -1;

    /** The property that {@code varve adopt} sets. Only such a table has files whose columns the log may not know. */
    public static final String ADOPTED_AT = "adopted.at";

    /** The newest version up to which nothing is pending. */
    public long settledVersion() {
        return pending.isEmpty() ? version : pending.get(0).version() - 1;
    }

    /** Whether no commit of Varve's has added a row, and no other sink's files were adopted. */
    public boolean neverHadRows() {
        return rows == 0 && lastRemoval < 0 && pending.isEmpty() && !properties.containsKey(ADOPTED_AT);
    }

    public Progress progress(SourcePartition source) {
        return sources.getOrDefault(source, Progress.UNKNOWN);
    }

    /** A committed version whose files readers may not see yet. */
    public record Pending(long version, Instant time) {}
}
