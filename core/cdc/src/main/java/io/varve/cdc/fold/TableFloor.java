package io.varve.cdc.fold;

import java.io.Serializable;
import java.util.Comparator;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A table's newest snapshot and last truncate, which supersede the events before them. In a partition that holds the
 * snapshot or the truncate, offsets say which events those are. In any other partition, positions must.
 */
public final class TableFloor implements Serializable {
    private final Map<Integer, PartitionState> partitions;
    private final boolean kafkaOrder;
    private final boolean logRestarted;
    private final @Nullable Coordinates snapshot;
    private final @Nullable Coordinates truncate;

    public TableFloor(FoldOptions options, Map<Integer, PartitionState> partitions) {
        this.partitions = Map.copyOf(partitions);
        kafkaOrder = options.kafkaOrder();
        logRestarted = partitions.values().stream().anyMatch(PartitionState::logRestarted);
        // By time first: a database that was restored takes its snapshot at a lower position.
        snapshot = all(PartitionState::snapshot)
                .max(Comparator.comparingLong(Coordinates::time).thenComparing(Coordinates::compareInLog))
                .orElse(null);
        truncate = all(PartitionState::truncate)
                .filter(at -> !isBeforeSnapshot(Operation.TRUNCATE, at))
                .max(this::compare)
                .orElse(null);
    }

    /** The position of the newest snapshot; empty if there has been none. */
    public String snapshotPosition() {
        return snapshot == null ? "" : Objects.requireNonNullElse(snapshot.position(), "");
    }

    /** Whether a snapshot's row comes from the newest snapshot. */
    public boolean isInSnapshot(@Nullable Coordinates row) {
        return row != null && snapshot != null && row.sharesSnapshotWith(snapshot);
    }

    public boolean supersedes(Operation op, Coordinates at) {
        return isBeforeSnapshot(op, at) || isBeforeTruncate(op, at);
    }

    /** Whether the partition has any event that is not superseded. */
    public boolean keepsEventsOf(PartitionState partition) {
        return partition.last() != null && !supersedes(partition.lastOp(), partition.last());
    }

    /** Whether both floors supersede the same events. */
    public boolean isLevelWith(TableFloor other) {
        return (snapshot == null ? other.snapshot == null : isInSnapshot(other.snapshot))
                && same(truncate, other.truncate);
    }

    private boolean isBeforeSnapshot(Operation op, Coordinates at) {
        if (snapshot == null) {
            return false;
        }
        Coordinates own = partitionOf(at).snapshot();
        if (kafkaOrder && own != null && isInSnapshot(own)) {
            return at.offset() < own.offset();
        } else if (op == Operation.SNAPSHOT) {
            return !isInSnapshot(at);
        }
        // A transaction that was open during the snapshot has a lower position, but commits later.
        return at.compareInLog(snapshot) < 0 && at.time() <= snapshot.time();
    }

    private boolean isBeforeTruncate(Operation op, Coordinates at) {
        if (truncate == null) {
            return false;
        }
        Coordinates own = partitionOf(at).truncate();
        if (kafkaOrder && own != null && same(own, truncate)) {
            // A truncate that is sent again can land in this partition behind changes that followed it.
            boolean followed =
                    op != Operation.SNAPSHOT && (logRestarted ? at.time() > own.time() : at.isLoggedAfter(own));
            return at.offset() < own.offset() && !followed;
        }
        return op == Operation.SNAPSHOT
                || (compare(at, truncate) < 0 && (op.isStreamed() || at.time() <= truncate.time()));
    }

    /** Positions from before and after a failover belong to different logs, so only their times compare. */
    private int compare(Coordinates one, Coordinates other) {
        return logRestarted && one.time() != other.time()
                ? Long.compare(one.time(), other.time())
                : one.compareInLog(other);
    }

    private PartitionState partitionOf(Coordinates at) {
        return partitions.getOrDefault(at.partition(), PartitionState.EMPTY);
    }

    private Stream<Coordinates> all(Function<PartitionState, @Nullable Coordinates> kind) {
        return partitions.values().stream().map(kind).filter(Objects::nonNull);
    }

    private static boolean same(@Nullable Coordinates one, @Nullable Coordinates other) {
        return (one == null || other == null) ? (one == null && other == null) : one.compareInLog(other) == 0;
    }
}
