package io.varve.upsert.batch;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.SourcePositions;
import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.PartitionState;
import io.varve.cdc.fold.TableFloor;
import io.varve.cdc.row.RowFields;
import io.varve.common.UserException;
import io.varve.table.file.DataFile;
import io.varve.upsert.files.LiveRows;
import io.varve.upsert.files.StoredRows;
import io.varve.upsert.files.TableColumns;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * Deletes the stored rows that a truncate or a new snapshot supersedes, in all shards. Most shards lose all their files.
 * Only one that has already gone past the floor is read, for each row's {@code __position}. What was read is kept, so
 * that a commit which loses a race with that shard's task is quick to plan again.
 */
final class SupersededRows {
    private final Map<String, Roaring64NavigableMap> byPath = new HashMap<>();
    private @Nullable TableFloor readUnder;

    /** One shard, before the batch. */
    private record Shard(PartitionState order, long firstTime, CommitTimes times, boolean logRestarted) {}

    /** @param raised whether the floor supersedes more than the one before the batch did */
    void delete(
            LiveRows table,
            ShardStates stored,
            Map<Integer, PartitionState> before,
            Map<Integer, PartitionState> after,
            TableFloor floor,
            boolean raised) {
        if (readUnder == null || !floor.isLevelWith(readUnder)) {
            byPath.clear();
            readUnder = floor;
        }
        boolean logRestarted = after.values().stream().anyMatch(PartitionState::logRestarted);
        for (int number : table.shards()) {
            PartitionState was = before.getOrDefault(number, PartitionState.EMPTY);
            PartitionState is = after.getOrDefault(number, PartitionState.EMPTY);
            boolean reached =
                    !Objects.equals(was.snapshot(), is.snapshot()) || !Objects.equals(was.truncate(), is.truncate());
            if ((raised || reached) && !floor.keepsEventsOf(was)) {
                table.empty(number);
            } else if (raised) {
                Shard shard = new Shard(
                        was, stored.of(number).firstTime(), stored.of(number).times(), logRestarted);
                for (DataFile file : table.files(number)) {
                    table.delete(file, byPath.computeIfAbsent(file.path(), path -> find(table, file, shard, floor)));
                }
            }
        }
    }

    private static Roaring64NavigableMap find(LiveRows table, DataFile file, Shard shard, TableFloor floor) {
        Schema schema = table.columns().schema();
        int column =
                TableColumns.find(schema, ChangeColumns.POSITION).orElseThrow().pos();
        RowFields fields = new RowFields(schema);
        Roaring64NavigableMap superseded = new Roaring64NavigableMap();
        try (StoredRows rows = table.read(file, Set.of(ChangeColumns.POSITION))) {
            while (rows.next()) {
                String marked =
                        fields.of(rows.row().array(), 0, rows.row().size()).text(column);
                if (table.isLive(file, rows.position()) && supersedes(floor, shard, marked)) {
                    superseded.addLong(rows.position());
                }
            }
        }
        return superseded;
    }

    /** A stored row has no time, so the earliest and the latest that it can have stand in for it. */
    private static boolean supersedes(TableFloor floor, Shard shard, @Nullable String marked) {
        Coordinates last = Objects.requireNonNull(shard.order().last());
        String position = marked == null ? null : SourcePositions.withoutSuffix(marked);
        Operation op = Objects.equals(marked, position)
                ? Operation.UPDATE
                : (marked != null && marked.endsWith(SourcePositions.SNAPSHOT)) ? Operation.SNAPSHOT : Operation.READ;
        long earliest = shard.firstTime();
        long latest = Math.max(last.time(), shard.order().highTime());
        boolean ordered = position != null && !shard.logRestarted() && !SourcePositions.lacksBinlogOffset(position);
        if (position != null && ordered && op == Operation.UPDATE) {
            earliest = shard.times().earliest(position, earliest);
            latest = shard.times().latest(position, latest);
        }
        boolean ifLatest = floor.supersedes(op, new Coordinates(last.partition(), last.offset(), position, latest));
        boolean ifEarliest = floor.supersedes(op, new Coordinates(last.partition(), last.offset(), position, earliest));
        // Binlog and MongoDB positions follow the order of commits, so a lower one is older.
        if (ifLatest == ifEarliest
                || (position != null && ordered && (op != Operation.UPDATE || SourcePositions.mayTie(position)))) {
            return ifEarliest;
        }
        throw new UserException("A truncate or a snapshot has come after later changes in partition "
                + last.partition() + ", and the positions do not say which of its rows are older. "
                + Remedies.NEW_SNAPSHOT);
    }
}
