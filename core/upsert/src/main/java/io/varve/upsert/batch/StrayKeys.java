package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.RowKey;
import io.varve.common.UserException;
import io.varve.upsert.files.LiveRows;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/**
 * Keeps a key from living in two shards, as it would after its topic has gained partitions. Looking in all shards for
 * every new key would make each task index the whole table. So it looks only when there is a reason: when an update or a
 * delete from a database finds no row, and for the first keys after the table has learnt of a new partition.
 */
final class StrayKeys {
    private static final long KEYS_AFTER_NEW_PARTITION = 100_000;

    private StrayKeys() {}

    /** How many of a shard's next keys are to be looked for in the others, if they are new to it. */
    static long keysToCheck(ShardState shard, int partitions) {
        return partitions > shard.partitions() ? KEYS_AFTER_NEW_PARTITION : shard.keysToCheck();
    }

    /**
     * Refuses the batch if a key of the shard is also in another.
     *
     * @param batch the keys of each of the batch's shards, in order
     */
    static void refuse(
            ShardEvents shard,
            boolean checksAll,
            List<KeyHistory> own,
            Map<Integer, List<RowKey>> batch,
            LiveRows table) {
        List<KeyHistory> suspects = own.stream()
                .filter(history ->
                        history.stored().isEmpty() && isSuspect(history.events().get(0), checksAll))
                .toList();
        List<RowKey> keys = suspects.stream().map(KeyHistory::key).toList();
        batch.forEach((other, theirs) -> suspects.stream()
                .filter(suspect -> other != shard.number() && Collections.binarySearch(theirs, suspect.key()) >= 0)
                .findFirst()
                .ifPresent(suspect -> fail(suspect, other)));
        for (int other : table.shards()) {
            if (other != shard.number()) {
                table.find(other, keys, shard.bounds()).forEach(match -> fail(suspects.get(match.key()), other));
            }
        }
    }

    private static boolean isSuspect(ChangeEvent first, boolean checksAll) {
        return switch (first.op()) {
            case SNAPSHOT -> false;
            case UPDATE, DELETE -> checksAll || first.at().position() != null;
            default -> checksAll;
        };
    }

    private static void fail(KeyHistory history, int other) {
        ChangeEvent event = history.last();
        throw new UserException("The key of the record at offset " + event.at().offset() + " of partition "
                + event.at().partition() + " is also in partition " + other + ". The topic has gained partitions, or"
                + " the table's key does not decide the Kafka partition. "
                + (event.at().position() == null
                        ? "Send every key's last value to a new topic, and load that into a new table."
                        : Remedies.NEW_SNAPSHOT));
    }
}
