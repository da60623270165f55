package io.varve.spark.data;

import io.varve.common.BoundedCache;
import io.varve.table.Table;
import io.varve.table.TableChange;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The changes in a table's log that a driver has read, so that its next query fetches only the newer ones. */
final class ChangeCache {
    private static final BoundedCache<String, ChangeCache> TABLES = new BoundedCache<>(16);

    private final NavigableMap<Long, TableChange> changes = new TreeMap<>();
    private long lastVersion = -1;

    private ChangeCache() {}

    /** The changes from the log's oldest version up to and including {@code last}. */
    static List<TableChange> of(Table table, long oldest, long last) {
        return TABLES.get(table.store().url() + " " + table.id(), key -> new ChangeCache())
                .read(table, oldest, last);
    }

    private synchronized List<TableChange> read(Table table, long oldest, long last) {
        // A table that was restored from a backup goes on to write other changes under the same versions.
        if (last < lastVersion) {
            changes.clear();
            lastVersion = -1;
        }
        table.changes(Math.max(oldest - 1, lastVersion), last).forEach(change -> changes.put(change.version(), change));
        changes.headMap(oldest).clear();
        lastVersion = last;
        return List.copyOf(changes.values());
    }
}
