package io.varve.upsert.batch;

/**
 * How far the {@link RecordedKeys} of a shard go. It is stored as JSON under these component names. Times are Kafka
 * timestamps.
 *
 * @param snapshot the {@linkplain ShardStates#snapshotName name} of the snapshot since which the keys are recorded
 * @param fromStart whether the first key came with the first records that the Kafka partition ever had
 * @param firstTimestamp when the first key came
 * @param overflowTimestamp when the first key came that there was no room for; {@link #NEVER} until then
 * @param partitions how many Kafka partitions the table knew of at that key
 * @param deletesUnrecorded whether a key has been deleted that is not recorded
 */
public record FirstKeys(
        String snapshot,
        boolean fromStart,
        long firstTimestamp,
        long overflowTimestamp,
        int partitions,
        boolean deletesUnrecorded) {
    static final long NEVER = Long.MAX_VALUE;

    static FirstKeys none(String snapshot, boolean fromStart) {
        return new FirstKeys(snapshot, fromStart, NEVER, NEVER, 0, false);
    }

    /** After a key that had no row in the shard. */
    FirstKeys plus(long timestamp, boolean recorded, int knownPartitions) {
        return new FirstKeys(
                snapshot,
                fromStart,
                Math.min(firstTimestamp, timestamp),
                recorded ? overflowTimestamp : Math.min(overflowTimestamp, timestamp),
                recorded ? partitions : knownPartitions,
                deletesUnrecorded);
    }

    FirstKeys withUnrecordedDeletes() {
        return new FirstKeys(snapshot, fromStart, firstTimestamp, overflowTimestamp, partitions, true);
    }

    /** When the Kafka partition got its first key; the least of all times if Kafka had removed its first records. */
    long start() {
        return fromStart ? firstTimestamp : Long.MIN_VALUE;
    }

    /** Whether the shard has had keys that are not recorded. */
    boolean overflowed() {
        return overflowTimestamp != NEVER;
    }

    /** Whether this shard had overflowed before the table knew of a partition. */
    boolean overflowedWithout(int partition) {
        return overflowed() && partition >= partitions;
    }

    /**
     * Whether this shard had overflowed before a higher partition got its first key. Retention can make it look so, by
     * removing that partition's oldest records, so that alone does not count for a partition that the table knew then.
     */
    boolean overflowedBefore(int partition, FirstKeys other) {
        return overflowTimestamp < other.firstTimestamp && (other.fromStart || overflowedWithout(partition));
    }
}
