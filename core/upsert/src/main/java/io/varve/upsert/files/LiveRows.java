package io.varve.upsert.files;

import io.varve.cdc.KafkaColumns;
import io.varve.table.Snapshot;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import io.varve.upsert.index.Hashes;
import io.varve.upsert.index.ShardIndex;
import io.varve.upsert.index.TableIndex;
import java.io.IOException;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.LongPredicate;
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
    public List<ShardIndex.Match> find(int shard, Hashes keys, KeyBounds bounds) {
        return keys.size() == 0
                ? List.of()
                : indexOf(shard).find(keys, files(shard), bounds::overlap, this::liveRowsOf, this::readKeys);
    }

    /**
     * Tells the index the keys of a shard's new files. Where the keys lie beyond all of the shard's others, as serial keys
     * do that are only inserted, the index will probably never need them.
     */
    public void written(int shard, List<StagedFile> ofAllShards, Hashes keys, KeyBounds bounds) {
        List<StagedFile> added = ofAllShards.stream()
                .filter(file -> file.partition().values().get(KafkaColumns.PARTITION) instanceof Number own
                        && own.intValue() == shard)
                .toList();
        if (!added.isEmpty() && files(shard).stream().anyMatch(bounds::overlap)) {
            indexOf(shard).add(added, keys);
        }
    }

    private ShardIndex indexOf(int shard) {
        return index.of(tableId, columns.key(), shard);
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
        return liveRowsOf(file).test(row);
    }

    /** Good until the next delete. */
    public LongPredicate liveRowsOf(DataFile file) {
        Roaring64NavigableMap now = deletedNow.get(file.path());
        Roaring64NavigableMap before =
                deletedBefore.computeIfAbsent(file.path(), path -> table.table().deletedRows(file));
        return row -> (now == null || !now.contains(row)) && !before.contains(row);
    }

    public void delete(List<ShardIndex.Match> rows) {
        // A Roaring bitmap takes positions much quicker in their order.
        IdentityHashMap<DataFile, BitSet> byFile = new IdentityHashMap<>();
        rows.forEach(match ->
                byFile.computeIfAbsent(match.file(), file -> new BitSet()).set(Math.toIntExact(match.row())));
        byFile.forEach((file, positions) -> positions.stream().forEach(deletesOf(file)::addLong));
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
