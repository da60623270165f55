package io.varve.table.directory;

import io.varve.table.Layout;
import io.varve.table.TableState;
import io.varve.table.log.StoredSchema;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.List;
import java.util.SortedMap;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * One version of the log, which holds the table's whole small state.
 *
 * @param id tells a writer's own entry from a rival's
 * @param change the id of this version's {@link FileChange}, if it has one
 * @param lastUndo the last version that took another back, or -1
 * @param oldest the versions between 0 and this one are pruned, and an entry found there means nothing
 */
record LogEntry(
        long version,
        String id,
        Instant time,
        String author,
        @Nullable String change,
        Layout layout,
        @Nullable StoredSchema schema,
        List<String> key,
        SortedMap<SourcePartition, Progress> sources,
        List<Pending> pending,
        long lastRemoval,
        long lastUndo,
        long oldest,
        long rows,
        SortedMap<String, String> properties) {

    /**
     * A version that may not be published yet.
     *
     * @param sources the partitions that nothing may be appended to until it is
     */
    record Pending(long version, Instant time, String change, List<SourcePartition> sources) {
        TableState.Pending summary() {
            return new TableState.Pending(version, time);
        }
    }

    Progress progress(SourcePartition source) {
        return sources.getOrDefault(source, Progress.UNKNOWN);
    }

    boolean isPending(long other) {
        return pending.stream().anyMatch(waiting -> waiting.version() == other);
    }

    TableState state() {
        return state(pending.stream().map(Pending::summary).toList());
    }

    TableState state(List<TableState.Pending> unpublished) {
        Schema parsed = schema == null ? null : schema.parsed();
        return new TableState(
                version, time, author, layout, parsed, key, sources, unpublished, lastRemoval, properties, rows);
    }
}
