package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.TableFloor;
import io.varve.common.UserException;
import io.varve.table.Update;
import io.varve.upsert.files.LiveRows;
import io.varve.upsert.files.TableFiles;
import io.varve.upsert.index.Hashes;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/**
 * Keeps a key from being in two shards, as it would be after its topic has gained partitions. Looking in all shards for
 * every new key would make each task index the whole table. But a key can have moved only if it has an <em>early</em>
 * record: one from before the first record of the highest partition. So the rules are:
 *
 * <ol>
 *   <li>Each shard adds its first keys to the {@link RecordedKeys} before it commits them, and no other shard may have one
 *       of those. That is all that a small table needs.
 *   <li>A shard that lags may record a key which another shard has had already, with no room to record it. So once a shard
 *       is full, the others look for their first keys among its rows, and meanwhile it records the keys that it deletes.
 *   <li>If a shard had no room for an early key, the table stops. See {@link AddedPartitions}.
 * </ol>
 *
 * <p>A key is also looked for when an update or a delete from a database finds no row, since keys move as well when their
 * serialized form changes. An object checks one batch, as often as that is planned.
 */
final class StrayKeys {
    /** The shards together record so many times the limit of early keys, so that they may be filled one after another. */
    private static final int EARLY_KEYS_FACTOR = 100;

    /** Beyond those, each shard records so many times the limit of deleted keys. */
    private static final int DELETES_FACTOR = 25;

    private final TableFiles files;
    private final RecordedKeys recorded;
    private final int limit;

    /** Whether the commits that were planned before the batch's keys were recorded can no longer land. */
    private boolean fenced;

    /** @param limit how many keys each shard records; 0 if keys are known not to move */
    StrayKeys(TableFiles files, RecordedKeys recorded, int limit) {
        this.files = files;
        this.recorded = recorded;
        this.limit = limit;
    }

    /**
     * @param floor the table's, after the batch
     * @param partitions how many Kafka partitions the table knows of
     * @return the properties to commit with the batch; empty if it must be planned again on a new snapshot
     * @throws UserException if a key may be in two shards
     */
    Optional<Map<String, String>> check(
            String tableId,
            ShardStates stored,
            TableFloor floor,
            int partitions,
            LiveRows table,
            Collection<ShardKeys> batch) {
        // The highest come first, since their first records tell which of the others' are early.
        List<NewKeys> shards = table.columns().isKeyless()
                ? List.of()
                : batch.stream()
                        .map(NewKeys::new)
                        .sorted(Comparator.comparingInt(NewKeys::number).reversed())
                        .toList();
        return new Check(tableId, stored, floor, partitions, table, shards).run();
    }

    /** One plan's check. */
    private final class Check {
        private final String tableId;
        private final ShardStates stored;
        private final String snapshot;
        private final int partitions;
        private final LiveRows table;
        private final List<NewKeys> shards;
        private final SortedMap<Integer, FirstKeys> before;
        private final SortedMap<Integer, FirstKeys> after;

        Check(
                String tableId,
                ShardStates stored,
                TableFloor floor,
                int partitions,
                LiveRows table,
                List<NewKeys> shards) {
            this.tableId = tableId;
            this.stored = stored;
            this.partitions = partitions;
            this.table = table;
            this.shards = shards;
            snapshot = stored.snapshotName(floor);
            before = stored.firstKeys(floor);
            after = new TreeMap<>(before);
        }

        Optional<Map<String, String>> run() {
            if (limit > 0) {
                stored.addedPartition(snapshot).ifPresent(partition -> {
                    throw AddedPartitions.refusal(partition);
                });
            }
            if (shards.stream().anyMatch(NewKeys::hasAny)) {
                recordKeys();
            }
            if (limit > 0) {
                AddedPartitions.late(after).ifPresent(this::stopAllShards);
                if (!refuseLaggingKeys()) {
                    return Optional.empty();
                }
            }
            shards.forEach(shard -> refuseRowsElsewhere(shard, shard::expectsRow));
            Map<String, String> properties = new HashMap<>();
            after.forEach((number, keys) -> {
                if (!keys.equals(before.get(number))) {
                    properties.putAll(ShardStates.property(number, keys));
                }
            });
            return Optional.of(properties);
        }

        private void recordKeys() {
            // Once all shards have overflowed, what they record no longer changes.
            recorded.read(
                    tableId, this::snapshotOf, allHadOverflowed() ? List.of(tableId, snapshot, partitions) : null);
            shards.forEach(this::refuseRecordedKeys);
            boolean added = false;
            for (NewKeys shard : shards) {
                added |= shard.hasAny() && record(shard);
            }
            if (added) {
                fenced = false;
                recorded.read(tableId, this::snapshotOf, null);
                shards.forEach(this::refuseRecordedKeys);
            }
        }

        private String snapshotOf(int shard) {
            FirstKeys keys = before.get(shard);
            return keys == null ? snapshot : keys.snapshot();
        }

        private boolean hadOverflowed(int shard) {
            FirstKeys keys = before.get(shard);
            return keys != null && keys.overflowed();
        }

        private boolean allHadOverflowed() {
            return IntStream.range(0, partitions).allMatch(this::hadOverflowed);
        }

        private void refuseRecordedKeys(NewKeys shard) {
            for (int key : shard.withoutRow()) {
                recorded.otherShardWith(shard.hash(key), shard.number()).ifPresent(other -> {
                    throw refusal(shard.firstEvent(key), other);
                });
            }
        }

        /** Records as many of the shard's keys as there is room for. Returns whether it has any. */
        private boolean record(NewKeys shard) {
            int number = shard.number();
            FirstKeys keys = before.getOrDefault(number, FirstKeys.none(snapshot, shard.startsPartition()));
            IntPredicate unrecorded = key -> !recorded.has(number, shard.hash(key));
            boolean added = false;
            if (!keys.overflowed()) {
                added = add(
                        shard, withRoom(shard, IntStream.of(shard.withoutRow()).filter(unrecorded)));
                for (int key : shard.withoutRow()) {
                    keys = keys.plus(shard.timestamp(key), !unrecorded.test(key), partitions);
                }
            }
            if (keys.overflowed() && !keys.deletesUnrecorded()) {
                int[] deleted = IntStream.of(shard.deleted()).filter(unrecorded).toArray();
                long room = roomForEarlyKeys() + (long) DELETES_FACTOR * limit - recorded.count(number);
                if (!allHadOverflowed() && deleted.length <= room) {
                    added |= add(shard, IntStream.of(deleted));
                } else if (deleted.length > 0) {
                    keys = keys.withUnrecordedDeletes();
                }
            }
            after.put(number, keys);
            return added;
        }

        /** The earliest of these keys, up to the limit or, while they are early, up to {@link #roomForEarlyKeys}. */
        private IntStream withRoom(NewKeys shard, IntStream keys) {
            int[] byTime = keys.boxed()
                    .sorted(Comparator.comparingLong(shard::timestamp))
                    .mapToInt(Integer::intValue)
                    .toArray();
            long earlyBefore = IntStream.range(shard.number() + 1, partitions)
                    .mapToObj(higher -> after.get(higher))
                    .mapToLong(higher -> higher == null ? FirstKeys.NEVER : higher.start())
                    .max()
                    .orElse(Long.MIN_VALUE);
            long early = IntStream.of(byTime)
                    .filter(key -> shard.timestamp(key) < earlyBefore)
                    .count();
            int count = recorded.count(shard.number());
            long room = Math.max(limit - count, Math.min(early, roomForEarlyKeys() - count));
            return IntStream.of(byTime).limit(Math.max(0, room));
        }

        private long roomForEarlyKeys() {
            return Math.max(limit, (long) EARLY_KEYS_FACTOR * limit / partitions);
        }

        private boolean add(NewKeys shard, IntStream keys) {
            long[] hashes = keys.mapToLong(shard::hash).toArray();
            if (hashes.length > 0) {
                recorded.add(shard.number(), hashes);
            }
            return hashes.length > 0;
        }

        /** Other tasks would go on and double more keys, since their own shards show nothing. */
        private void stopAllShards(int partition) {
            files.table().update(now -> Update.ofProperties(ShardStates.addedPartition(snapshot, partition)));
            throw AddedPartitions.refusal(partition);
        }

        /** False if other shards' commits had to be fenced off first. */
        private boolean refuseLaggingKeys() {
            for (NewKeys shard : shards) {
                int number = shard.number();
                List<Integer> full = IntStream.range(0, partitions)
                        .filter(other -> other != number && (hadOverflowed(other) || recorded.count(other) >= limit))
                        .boxed()
                        .toList();
                if (hadOverflowed(number) || shard.withoutRow().length == 0 || full.isEmpty()) {
                    continue;
                }
                if (!fenced && !shards.stream().map(NewKeys::number).toList().containsAll(full)) {
                    files.table().update(now -> Update.ofProperties(new ShardStates(now).nextEpoch()));
                    fenced = true;
                    return false;
                }
                refuseRowsElsewhere(shard, key -> recorded.has(number, shard.hash(key)));
                before.forEach((other, keys) -> {
                    if (keys.deletesUnrecorded()) {
                        throw AddedPartitions.lagging(number, other);
                    }
                });
            }
            return true;
        }

        /** Looks for some of the keys that have no row in their shard, among the other shards' rows and changes. */
        private void refuseRowsElsewhere(NewKeys shard, IntPredicate suspect) {
            int[] suspects = partitions == 1
                    ? new int[0]
                    : IntStream.of(shard.withoutRow()).filter(suspect).toArray();
            Hashes hashes = new Hashes(suspects.length);
            for (int key : suspects) {
                hashes.add(shard.key(key));
                for (NewKeys other : shards) {
                    if (other != shard && other.changes(shard.key(key))) {
                        throw refusal(shard.firstEvent(key), other.number());
                    }
                }
            }
            for (int other : table.shards()) {
                if (other != shard.number()) {
                    table.find(other, hashes, shard.bounds()).forEach(match -> {
                        throw refusal(shard.firstEvent(suspects[match.key()]), other);
                    });
                }
            }
        }
    }

    private static UserException refusal(ChangeEvent event, int other) {
        return new UserException("The key of the record at offset " + event.at().offset() + " of partition "
                + event.at().partition() + " is also in partition " + other + ". The topic has gained partitions, the"
                + " key's serialized form has changed (as when its type is widened), or the table's key does not decide"
                + " the Kafka partition. " + Remedies.MOVED_KEYS);
    }
}
