package io.varve.cdc.fold;

import java.io.Serializable;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What the events of one Kafka partition have shown so far. It has a fixed size, and is stored beside the partition's
 * offset under these component names. A component that a stored state lacks is read as null, zero or false.
 *
 * @param high the position of the last streamed event that was applied; empty if none follows the last snapshot
 * @param eventsAtHigh how many applied events that position does not tell apart; zero if it is not known
 * @param highTime the latest time of any streamed event
 * @param firstAtHighTime the position of the first event that had that time
 * @param skipping whether the last event was a delete that was skipped, so that its tombstone is skipped too
 * @param replay the redelivery that is under way
 * @param logRestarted whether positions have gone back without a redelivery since the last snapshot, as after a failover
 * @param snapshot the first row of the newest snapshot
 * @param truncate the newest truncate
 * @param last the last event that changed a row
 */
public record PartitionState(
        String high,
        long eventsAtHigh,
        long highTime,
        @Nullable String firstAtHighTime,
        boolean skipping,
        @Nullable Redelivery replay,
        boolean logRestarted,
        @Nullable Coordinates snapshot,
        @Nullable Coordinates truncate,
        @Nullable Coordinates last,
        Operation lastOp)
        implements Serializable {
    public static final PartitionState EMPTY =
            new PartitionState("", 0, Coordinates.NO_TIME, null, false, null, false, null, null, null, Operation.READ);

    /**
     * A redelivery that has not yet come back to where the partition stood.
     *
     * @param firstOffset the offset of its first event
     * @param end the last event before it; null if reaching that again would prove nothing
     * @param skippedAtHigh how many of the {@code eventsAtHigh} it has sent again
     * @param truncate the last truncate that it has sent again
     */
    public record Redelivery(
            long firstOffset,
            @Nullable Coordinates end,
            long skippedAtHigh,
            @Nullable Coordinates truncate) implements Serializable {
        /** After one more skipped event. If others were applied since the first, reaching the end proves nothing. */
        Redelivery continued(@Nullable Coordinates last) {
            return new Redelivery(firstOffset, Objects.equals(last, end) ? end : null, 0, truncate);
        }

        boolean endsAt(Coordinates at) {
            return end != null && end.time() == at.time() && Objects.equals(end.position(), at.position());
        }

        Redelivery withSkippedAtHigh(long skipped) {
            return new Redelivery(firstOffset, end, skipped, truncate);
        }

        Redelivery withTruncate(Coordinates at) {
            return new Redelivery(firstOffset, end, skippedAtHigh, at);
        }
    }
}
