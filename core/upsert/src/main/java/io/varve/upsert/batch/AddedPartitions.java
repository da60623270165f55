package io.varve.upsert.batch;

import io.varve.common.UserException;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.offsets.SourcePartition;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.SortedMap;

/**
 * Finds the partitions that a topic has gained after one of its shards had overflowed its {@link FirstKeys}. The producer
 * learns of them before the sink does, and moves keys between the old partitions too. Nothing records which keys those
 * are, so the table must stop.
 */
public final class AddedPartitions {
    private static final String REMEDIES = " If no key has moved, as when the partitions were filled one after another"
            + " or by a custom partitioner, set upsert.tracked.keys=0. But if the topic has gained partitions, keys have"
            + " moved, and the table could hold one twice or keep a deleted row. " + Remedies.MOVED_KEYS;

    private AddedPartitions() {}

    /** A partition whose first key shows that it was added. */
    static Optional<Integer> late(SortedMap<Integer, FirstKeys> shards) {
        return shards.entrySet().stream()
                .filter(late -> shards.headMap(late.getKey()).values().stream()
                        .anyMatch(lower -> lower.overflowedBefore(late.getKey(), late.getValue())))
                .map(late -> late.getKey())
                .findFirst();
    }

    /**
     * The partitions that have had no key, and that were first assigned to a task after a shard had overflowed. Each was
     * added, unless its task was only slow to start, in which case it has records waiting.
     */
    public static List<Integer> unused(TableState state) {
        ShardStates stored = new ShardStates(state);
        SortedMap<Integer, FirstKeys> shards = stored.firstKeys(stored.floor());
        Collection<FirstKeys> all = shards.values();
        boolean waits = waits(state);
        return state.sources().keySet().stream()
                .map(SourcePartition::partition)
                .filter(number -> !waits && !shards.containsKey(number))
                .filter(number -> all.stream().anyMatch(keys -> keys.overflowedWithout(number)))
                .toList();
    }

    /** Records that one of the {@link #unused} partitions was added, so that all tasks stop, also after a restart. */
    public static TableState confirm(Table table, int partition) {
        return table.update(state -> {
            ShardStates stored = new ShardStates(state);
            return unused(state).contains(partition)
                    ? Update.ofProperties(ShardStates.addedPartition(stored.snapshotName(stored.floor()), partition))
                    : Update.NONE;
        });
    }

    /** An added partition that keeps the table stopped, until it waits for a new snapshot. */
    public static Optional<Integer> confirmed(TableState state) {
        ShardStates stored = new ShardStates(state);
        return waits(state) ? Optional.empty() : stored.addedPartition(stored.snapshotName(stored.floor()));
    }

    private static boolean waits(TableState state) {
        return SnapshotWait.in(state).filter(SnapshotWait::isPending).isPresent();
    }

    public static UserException refusal(int partition) {
        return new UserException("Partition " + partition + " was first used only after another had more keys than the"
                + " table records." + REMEDIES);
    }

    static UserException lagging(int partition, int other) {
        return new UserException("Partition " + partition + " gets some of its first keys only after partition " + other
                + " has deleted more keys than the table records." + REMEDIES);
    }
}
