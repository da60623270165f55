package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.RowKey;
import io.varve.table.offsets.Progress;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;

/**
 * The first keys that a shard has had since the table's newest snapshot, and when they came. {@link StrayKeys} tells from
 * them whether the topic has gained partitions. It is stored as JSON under these component names.
 *
 * @param snapshot the position of that snapshot; empty if the table has had none
 * @param hashes the first 64 bits of each key's hash
 * @param fromStart whether the first of the keys came with the first record that the Kafka partition ever had
 * @param firstTimestamp the Kafka timestamp of the first key's record, or {@link Progress#NONE}
 * @param lastTimestamp the same for the last key
 * @param lastOffset the offset of the last key's record
 * @param partitions how many Kafka partitions the table knew of at the last key
 */
public record FirstKeys(
        String snapshot,
        List<Long> hashes,
        boolean fromStart,
        long firstTimestamp,
        long lastTimestamp,
        long lastOffset,
        int partitions) {

    /** If keys are spread by a hash, the chance that one partition gets so many before another gets any is 2^-24. */
    static final int COUNT = 24;

    static FirstKeys none(String snapshot) {
        return new FirstKeys(snapshot, List.of(), false, Progress.NONE, Progress.NONE, -1, 0);
    }

    static long hash(RowKey key) {
        return ByteBuffer.wrap(key.bytes()).getLong();
    }

    /** With the keys of these events, as far as there is room. */
    FirstKeys plus(ShardEvents shard, Iterator<ChangeEvent> events, int knownPartitions) {
        FirstKeys keys = this;
        while (keys.hasRoom() && events.hasNext()) {
            ChangeEvent event = events.next();
            if (!keys.hashes.contains(hash(event.key()))) {
                boolean first = keys.hashes.isEmpty();
                List<Long> more = new ArrayList<>(keys.hashes);
                more.add(hash(event.key()));
                keys = new FirstKeys(
                        snapshot,
                        more,
                        first ? shard.firstOffset() == 0 : keys.fromStart,
                        first ? shard.timestampOf(event) : keys.firstTimestamp,
                        shard.timestampOf(event),
                        event.at().offset(),
                        knownPartitions);
            }
        }
        return keys;
    }

    boolean hasRoom() {
        return hashes.size() < COUNT;
    }

    /**
     * Whether this shard got its first key only after the other had got all of its own. Retention can make it look so, by
     * removing a partition's oldest records, so that alone does not count for a partition that the table knew then.
     */
    boolean startsAfter(FirstKeys other, int number) {
        return !hashes.isEmpty()
                && !other.hasRoom()
                && (firstTimestamp > other.lastTimestamp || firstTimestamp == Progress.NONE)
                && (fromStart || number >= other.partitions);
    }
}
