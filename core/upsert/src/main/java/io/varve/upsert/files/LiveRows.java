package io.varve.upsert.files;

import io.varve.cdc.fold.RowKey;
import io.varve.table.Snapshot;
import io.varve.table.file.DataFile;
import io.varve.upsert.index.ShardIndex;
import io.varve.upsert.index.TableIndex;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.Schema;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** The rows of one snapshot, less those that a commit in the making has deleted so far. It is for one thread. */
public final class LiveRows {
    private final TableFiles table;
    private final TableColumns columns;
    private final TableIndex index;
    private final String tableId;
    private final SortedMap<Integer, List<DataFile>> shards;
    private final Map<String, Roaring64NavigableMap> deletedBefore = new HashMap<>();
    private final Map<String, Roaring64NavigableMap> deletedNow = new TreeMap<>();
    private final List<DataFile> removed = new ArrayList<>();

    public LiveRows(TableFiles table, String tableId, Snapshot snapshot, TableColumns columns, TableIndex index) {
        this.table = table;
        this.tableId = tableId;
        this.columns = columns;
        this.index = index;
        this.shards = table.shards(snapshot);
    }

    public TableColumns columns() {
        return columns;
    }

    public Set<Integer> shards() {
        return shards.keySet();
    }

    public List<DataFile> files(int shard) {
        return shards.getOrDefault(shard, List.of());
    }

    /** The live rows of a shard that have one of the keys, all of which must lie within the bounds. */
    public List<ShardIndex.Match> find(int shard, List<RowKey> keys, KeyBounds bounds) {
        if (keys.isEmpty()) {
            return List.of();
        }
        return index
                .of(tableId, columns.key(), shard)
                .find(keys, files(shard), bounds::overlap, this::readKeys)
                .stream()
                .filter(match -> isLive(match.file(), match.row()))
                .toList();
    }

    /** Gives the key of each row of a file, deleted or not. */
    public void readKeys(DataFile file, ShardIndex.KeyVisitor visitor) throws IOException {
        Schema identity = columns.identity();
        KeyHasher hasher = new KeyHasher(identity);
        try (StoredRows rows = table.read(file, columns.schema(), TableColumns.names(identity), identity)) {
            while (rows.next()) {
                visitor.visit(hasher.hash(rows.row().array(), rows.row().size()), rows.position());
            }
        }
    }

    /** Opens a file for rows of the table's schema, in which only these columns have their values. */
    public StoredRows read(DataFile file, Set<String> wanted) {
        return table.read(file, columns.schema(), wanted, columns.schema());
    }

    public boolean isLive(DataFile file, long row) {
        Roaring64NavigableMap now = deletedNow.get(file.path());
        return (now == null || !now.contains(row))
                && !deletedBefore
                        .computeIfAbsent(file.path(), path -> table.table().deletedRows(file))
                        .contains(row);
    }

    public void delete(DataFile file, long row) {
        deletesOf(file).addLong(row);
    }

    public void delete(DataFile file, Roaring64NavigableMap rows) {
        if (!rows.isEmpty()) {
            deletesOf(file).or(rows);
        }
    }

    private Roaring64NavigableMap deletesOf(DataFile file) {
        return deletedNow.computeIfAbsent(file.path(), path -> new Roaring64NavigableMap());
    }

    /** Removes all files of a shard, none of whose rows may have been deleted here. */
    public void empty(int shard) {
        removed.addAll(files(shard));
        shards.put(shard, List.of());
    }

    public List<DataFile> removedFiles() {
        return removed;
    }

    /** The files that have rows to delete. */
    public List<DataFile> touchedFiles() {
        return shards.values().stream()
                .flatMap(List::stream)
                .filter(file -> deletedNow.containsKey(file.path()))
                .toList();
    }

    /** The positions to delete, by the file's path. */
    public Map<String, Roaring64NavigableMap> rowDeletes() {
        return deletedNow;
    }
}
