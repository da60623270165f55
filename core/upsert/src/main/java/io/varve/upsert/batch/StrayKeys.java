package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Operation;
import io.varve.common.UserException;
import io.varve.upsert.files.LiveRows;
import io.varve.upsert.index.Hashes;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.SortedMap;
import java.util.stream.IntStream;

/**
 * Keeps a key from living in two shards, as it would after its topic has gained partitions. Kafka does not tell a task
 * when that happens, and looking in all shards for every new key would make each task index the whole table. So the
 * table records each shard's {@link FirstKeys}, before it commits their rows, and goes by them:
 *
 * <ul>
 *   <li>If the topic gained partitions while it had few keys, all keys that may have moved are recorded. No other shard
 *       may have any of them.
 *   <li>If it had more, a new partition starts after an old one has got all of its first keys. The table is then searched
 *       once for keys that live twice, and until the next snapshot every new key is looked for in all shards.
 * </ul>
 *
 * <p>A key is also looked for when an update or a delete from a database finds no row, and while a partition that the
 * table knows has had no key.
 */
final class StrayKeys {
    private final SortedMap<Integer, FirstKeys> firstKeys;
    private final Map<Long, Integer> shardByHash = new HashMap<>();
    private final OptionalLong gainedAt;
    private final boolean hasUnusedPartition;

    /** @param firstKeys those of the table's newest snapshot, by shard */
    StrayKeys(SortedMap<Integer, FirstKeys> firstKeys, int partitions) {
        this.firstKeys = firstKeys;
        firstKeys.forEach(
                (number, keys) -> keys.hashes().forEach(hash -> shardByHash.merge(hash, number, (a, b) -> -1)));
        gainedAt = firstKeys.entrySet().stream()
                .filter(late -> firstKeys.headMap(late.getKey()).values().stream()
                        .anyMatch(earlier -> late.getValue().startsAfter(earlier, late.getKey())))
                .mapToLong(late -> late.getValue().firstTimestamp())
                .max();
        hasUnusedPartition = IntStream.range(0, partitions).anyMatch(number -> !firstKeys.containsKey(number));
    }

    /** Whether the records look as if the topic has gained partitions since the newest snapshot. */
    boolean topicGainedPartitions() {
        return gainedAt.isPresent();
    }

    /** Whether the shard's events start before the topic gained partitions, so that other tasks may have their keys. */
    boolean lags(ShardEvents shard) {
        return gainedAt.isPresent()
                && !shard.events().isEmpty()
                && shard.timestampOf(shard.events().get(0)) <= gainedAt.getAsLong();
    }

    /**
     * Refuses the batch if a key of the shard is also in another.
     *
     * @param batch the keys of each of the batch's shards, in order
     */
    void refuse(ShardEvents shard, Map<Integer, ShardKeys> batch, LiveRows table) {
        ShardKeys own = Objects.requireNonNull(batch.get(shard.number()));
        int[] newKeys =
                IntStream.range(0, own.size()).filter(key -> !own.hasRow(key)).toArray();
        for (int key : newKeys) {
            long hash = FirstKeys.hash(own.key(key));
            if (shardByHash.getOrDefault(hash, shard.number()) != shard.number()) {
                firstKeys.forEach((other, keys) -> {
                    if (other != shard.number() && keys.hashes().contains(hash)) {
                        fail(own.last(key), other);
                    }
                });
            }
        }
        int[] suspects =
                Arrays.stream(newKeys).filter(key -> isSuspect(own.first(key))).toArray();
        batch.forEach((other, theirs) -> Arrays.stream(suspects)
                .filter(key -> other != shard.number() && theirs.contains(own.key(key)))
                .findFirst()
                .ifPresent(key -> fail(own.last(key), other)));
        Hashes keys = new Hashes(suspects.length);
        Arrays.stream(suspects).forEach(key -> keys.add(own.key(key)));
        for (int other : table.shards()) {
            if (other != shard.number()) {
                table.find(other, keys, shard.bounds()).forEach(match -> fail(own.last(suspects[match.key()]), other));
            }
        }
    }

    private boolean isSuspect(ChangeEvent first) {
        FirstKeys recorded = Objects.requireNonNull(firstKeys.get(first.at().partition()));
        boolean needsRow = first.op() == Operation.UPDATE || first.op() == Operation.DELETE;
        return topicGainedPartitions()
                || first.at().offset() <= recorded.lastOffset()
                || (needsRow && first.at().position() != null)
                || (hasUnusedPartition && first.op() != Operation.SNAPSHOT);
    }

    private static void fail(ChangeEvent event, int other) {
        throw refusal("The key of the record at offset " + event.at().offset() + " of partition "
                + event.at().partition() + " is also in partition " + other + ".");
    }

    static UserException refusal(String finding) {
        return new UserException(finding + " The topic has gained partitions, the key's serialized form has"
                + " changed (as when its type is widened), or the table's key does not decide the Kafka partition. "
                + Remedies.NEW_SNAPSHOT
                + " If the records are not Debezium's, send every key's last value to a new topic, and load that into"
                + " a new table.");
    }
}
