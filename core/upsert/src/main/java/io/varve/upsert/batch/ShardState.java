package io.varve.upsert.batch;

import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.PartitionState;
import org.jspecify.annotations.Nullable;

/**
 * What a table remembers of one shard. It is stored as JSON under these component names, and changes in the same
 * commit as the shard's offset.
 *
 * @param order what the shard's events have shown of their order
 * @param nextOffset follows the last applied record. If a batch starts below it, the offsets were set back.
 * @param firstTime no event of the shard had an earlier time
 * @param times when the shard's rows were committed in the database
 * @param snapshotEnded whether the last snapshot row of the shard was marked as the last of its snapshot
 */
public record ShardState(
        PartitionState order, long nextOffset, long firstTime, CommitTimes times, boolean snapshotEnded) {
    static final ShardState NEW = new ShardState(PartitionState.EMPTY, 0, Long.MAX_VALUE, CommitTimes.NONE, false);

    /** The state in which the events from {@code offset} on are applied again, and not taken for a redelivery. */
    PartitionState orderFrom(long offset) {
        if (offset >= nextOffset) {
            return order;
        }
        Coordinates last = order.last();
        return new PartitionState(
                "",
                0,
                Coordinates.NO_TIME,
                null,
                false,
                null,
                order.logRestarted(),
                ifBefore(order.snapshot(), offset),
                ifBefore(order.truncate(), offset),
                last == null ? null : new Coordinates(last.partition(), offset - 1, last.position(), last.time()),
                order.lastOp());
    }

    private static @Nullable Coordinates ifBefore(@Nullable Coordinates at, long offset) {
        return (at != null && at.offset() < offset) ? at : null;
    }
}
