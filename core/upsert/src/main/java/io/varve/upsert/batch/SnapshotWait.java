package io.varve.upsert.batch;

import com.fasterxml.jackson.annotation.JsonIgnore;
import io.varve.cdc.SourcePositions;
import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.TableFloor;
import io.varve.common.UserException;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.admin.Rewind;
import io.varve.table.offsets.Progress;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An operator's request that an upsert table take no records until Debezium's next snapshot, which replaces whatever they
 * would have changed. The table's offsets stay where they are meanwhile, so the wait can be cancelled and loses nothing.
 * The commit that brings the snapshot ends it. It is stored as JSON under these component names.
 *
 * <p>All of MongoDB's snapshots have one position, so none supersedes earlier events by itself. There the awaited snapshot
 * empties the table, and the wait stays, for each partition to pass over the records that were sent before it.
 *
 * @param position that of the newest snapshot that the table has read; empty if it has had none
 * @param time the database's time of that snapshot
 * @param startedAt the Kafka timestamp of the MongoDB row that has emptied the table; until then {@link Progress#NONE}
 */
public record SnapshotWait(String position, long time, long startedAt) {
    /** The property that holds a wait beyond the snapshot that a batch has last tried to commit. */
    private static final String NEXT_WAIT = "upsert.snapshot.tried";

    private static final String OF_MONGODB = SourcePositions.mongoDb(0, 0);

    /** The wait that a table is in, if it is in one. */
    public static Optional<SnapshotWait> in(TableState state) {
        return stored(state, Rewind.SNAPSHOT_WAIT);
    }

    private static Optional<SnapshotWait> stored(TableState state, String property) {
        return ShardStates.stored(state.properties(), property, SnapshotWait.class);
    }

    private static SnapshotWait beyond(Coordinates snapshot) {
        return new SnapshotWait(Objects.requireNonNullElse(snapshot.position(), ""), snapshot.time(), Progress.NONE);
    }

    /** Starts a wait for a snapshot that is newer than any the table has read. It is safe beside a running sink. */
    public static void start(Table table) {
        table.update(state -> {
            ShardStates shards = new ShardStates(state);
            Stream<SnapshotWait> committed = shards.all().values().stream()
                    .map(shard -> shard.order().snapshot())
                    .filter(Objects::nonNull)
                    .map(SnapshotWait::beyond);
            SnapshotWait wait = Stream.concat(committed, stored(state, NEXT_WAIT).stream())
                    .max(Comparator.comparingLong(SnapshotWait::time))
                    .orElse(new SnapshotWait("", Coordinates.NO_TIME, Progress.NONE));
            Map<String, String> properties = new HashMap<>(shards.nextEpoch());
            properties.put(Rewind.SNAPSHOT_WAIT, ShardStates.json(wait));
            return Update.ofProperties(properties);
        });
    }

    /** Ends a wait, if there is one, so that the table goes on from its offsets. */
    public static void cancel(Table table) {
        Map<String, String> properties = new HashMap<>(SnapshotProgress.dismissed());
        properties.putAll(DoubtfulRows.dismissed());
        properties.put(Rewind.SNAPSHOT_WAIT, "");
        table.update(state -> Update.ofProperties(properties));
    }

    /** @throws UserException unless a snapshot replaces the table's rows */
    public static void requireUpserts(Table table) {
        if (!table.requireState().layout().upserts()) {
            throw new UserException(table.store().url() + " is not an upsert table, so a snapshot would not replace the"
                    + " records that are passed over. Give the URL of one table that has write.mode=upsert.");
        }
    }

    /** The properties to commit with a batch that leaves the table at this floor. */
    static Map<String, String> after(TableState state, TableFloor floor) {
        boolean ends = in(state).filter(SnapshotWait::isPending).isPresent()
                && !floor.snapshotPosition()
                        .equals(new ShardStates(state).floor().snapshotPosition());
        return ends ? Map.of(Rewind.SNAPSHOT_WAIT, "", NEXT_WAIT, "") : Map.of();
    }

    /**
     * Prepares the table for a batch that begins the awaited snapshot. That snapshot may be older than the cause of a stop,
     * so another wait must lead past it even if the batch is refused.
     *
     * @return false if the batch must be planned on a new snapshot, or must be read again because it was made before the
     *     task knew of the wait
     */
    static boolean admits(Table table, Snapshot snapshot, Collection<ShardEvents> batch) {
        return in(snapshot.state())
                .map(wait -> batch.stream()
                        .filter(shard -> !shard.events().isEmpty())
                        .allMatch(shard -> wait.admits(table, snapshot, shard)))
                .orElse(true);
    }

    private boolean admits(Table table, Snapshot snapshot, ShardEvents shard) {
        ChangeEvent first = shard.events().get(0);
        if (first.op() != Operation.SNAPSHOT) {
            return shard.timestampOf(first) >= startedAt;
        } else if (!OF_MONGODB.equals(first.at().position())) {
            table.update(now -> Update.ofProperties(Map.of(NEXT_WAIT, ShardStates.json(beyond(first.at())))));
        } else if (isPending()) {
            empty(table, snapshot, shard.timestampOf(first));
            return false;
        } else {
            // No position tells this snapshot from the next, so its rows are committed whatever becomes of the rest.
            shard.events().stream()
                    .filter(event -> event.op() != Operation.SNAPSHOT)
                    .findFirst()
                    .ifPresent(later -> shard.cutAt(later.at().offset()));
        }
        return true;
    }

    private void empty(Table table, Snapshot snapshot, long timestamp) {
        ShardStates shards = new ShardStates(snapshot.state());
        Map<String, String> properties = new HashMap<>(shards.forgetKeys());
        properties.putAll(shards.nextEpoch());
        properties.put(
                Rewind.SNAPSHOT_WAIT, ShardStates.json(new SnapshotWait(position, time, Math.max(0, timestamp))));
        table.commit(CommitRequest.replace(RemovedFiles.of(snapshot.state().version(), snapshot.dataFiles()), List.of())
                        .requiring(shards.unchanged(shards.all().keySet()))
                        .withUpdate(Update.ofProperties(properties)))
                .attempt();
    }

    /** Whether the snapshot has yet to begin. */
    @JsonIgnore
    public boolean isPending() {
        return startedAt == Progress.NONE;
    }

    /**
     * Whether a partition's records are applied from this one on.
     *
     * @param rowPosition its {@code __position}; empty if it has none
     * @param rowTime the database's time of it
     * @param timestamp Kafka's
     */
    public boolean endsAt(String rowPosition, long rowTime, long timestamp) {
        if (!rowPosition.endsWith(SourcePositions.SNAPSHOT)) {
            return !isPending() && timestamp >= startedAt;
        }
        String snapshot = SourcePositions.withoutSuffix(rowPosition);
        return snapshot.equals(OF_MONGODB) || (!snapshot.equals(position) && rowTime > time);
    }
}
