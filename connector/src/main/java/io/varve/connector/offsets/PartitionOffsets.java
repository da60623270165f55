package io.varve.connector.offsets;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.upsert.batch.SnapshotWait;
import java.util.ArrayDeque;
import java.util.Objects;
import java.util.function.UnaryOperator;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/**
 * One table's place in one partition: what the table has published, the ranges on their way, and the range being filled. Each
 * range expects the end of the one before it, so none can land unless all earlier ones have.
 */
public final class PartitionOffsets {
    /** A pending seek this much older than an assignment was there before it, whatever the skew between clocks. */
    private static final long SEEK_SETTLED_MS = 600_000;

    private final AssignedPartition assigned;
    private final ArrayDeque<OffsetRange> sealed = new ArrayDeque<>(2);
    private long published;
    private boolean mustCheckStart = true;
    private long gapFrom;
    private final boolean seekPending;
    private final @Nullable SnapshotWait snapshotWait;
    private boolean passingOver;

    private long next;
    private long maxTimestamp;
    private long lastTimestamp;
    private long lastRecordAt;

    private long unprovenFrom = Long.MAX_VALUE;
    private long soughtForwardTo = NONE;
    private long expected = NONE;
    private long rangeExpects = NONE;
    private long rangeFirst = NONE;
    private long rangeTime = NONE;

    /**
     * @param progress everything below its next offset must be published already
     * @param snapshotWait null unless the table waits for a snapshot
     */
    PartitionOffsets(
            AssignedPartition assigned,
            Progress progress,
            @Nullable SnapshotWait snapshotWait,
            long now,
            long pollingTime) {
        this.assigned = assigned;
        this.snapshotWait = snapshotWait;
        passingOver = snapshotWait != null;
        published = progress.nextOffset();
        next = published;
        gapFrom = published;
        seekPending = progress.isSeekPending();
        // An offset set by hand comes with no timestamp, but the records below it were written before now.
        maxTimestamp = next != NONE && progress.maxTimestamp() == NONE ? now : progress.maxTimestamp();
        lastTimestamp = progress.lastTimestamp();
        lastRecordAt = pollingTime;
    }

    AssignedPartition assigned() {
        return assigned;
    }

    /** The table's next offset, if nobody else has moved it. */
    long published() {
        return published;
    }

    /**
     * Compares the table's offset with the consumer's, once, as soon as that is known. If an operator set the table's,
     * the partition is sent back to it.
     *
     * @return how many offsets, not yet reported, the consumer has passed over that the table never saw
     */
    long checkStart() {
        if (mustCheckStart && assigned.position() != NONE) {
            mustCheckStart = false;
            long wanted = Math.max(0, next);
            if (seekPending && assigned.position() > wanted) {
                assigned.seekBack(wanted);
                gapFrom = NONE;
            } else if (seekPending && assigned.isOpening() && assigned.position() < resumeOffset()) {
                // The converter may fail on the records in between, so they must not be fetched at all.
                if (lastTimestamp != NONE) {
                    unprovenFrom = assigned.position();
                }
                soughtForwardTo = resumeOffset();
                assigned.seekForward(soughtForwardTo);
            }
        }
        if (!seekPending || !mustCheckStart) {
            assigned.opened();
        }
        if (gapFrom == NONE || assigned.earliest() <= gapFrom) {
            return 0;
        }
        long gap = assigned.earliest() - gapFrom;
        gapFrom = assigned.earliest();
        return gap;
    }

    /** The offset of the last committed record, which proves that the topic is the same, if its timestamp is known. */
    private long resumeOffset() {
        return lastTimestamp == NONE ? next : next - 1;
    }

    /** What a refresh of the table may store for this partition, by what the task knows now. */
    UnaryOperator<Progress> refresh(long idleMs, long pollingTime, long caughtUpTo) {
        long unmoved = published;
        long idleUpTo = idleUpTo(idleMs, pollingTime, caughtUpTo);
        // A pending seek is needed until the consumer group is known not to be ahead of the table.
        boolean groupFollows = assigned.start() != NONE && assigned.start() <= published && !isGroupBehindSeek();
        long settledBy = assigned.assignedAt() - SEEK_SETTLED_MS;
        return progress -> {
            if (progress.nextOffset() != unmoved) {
                return progress;
            }
            Progress raised = progress.withPartitionTime(idleUpTo);
            return groupFollows && progress.seekRequestedAt() <= settledBy ? raised.withPendingSeek(NONE) : raised;
        };
    }

    /** Whether the group is still behind an offset that was sought: Connect commits only what is read after a seek. */
    private boolean isGroupBehindSeek() {
        return soughtForwardTo != NONE && published <= soughtForwardTo;
    }

    /**
     * Passes over a record that the table {@link #has}. Its offset may be acknowledged only once the table's last record
     * has come again with the same timestamp. An offset that an operator has set has no such record, and is trusted.
     */
    void skip(long offset) {
        if (lastTimestamp != NONE) {
            unprovenFrom = offset == next - 1 ? Long.MAX_VALUE : Math.min(unprovenFrom, offset);
        }
    }

    /** Whether records were skipped that the table is not yet proven to have. */
    boolean awaitsProof() {
        return unprovenFrom != Long.MAX_VALUE;
    }

    /** Sends the group to the partition's start, where a connector with a new {@code source.id} must begin. */
    void distrust() {
        unprovenFrom = 0;
    }

    /** The first offset that the group must not pass, or {@code Long.MAX_VALUE}. */
    long firstUnacknowledgeable() {
        return Math.min(unprovenFrom, firstUnpublished());
    }

    /** Whether the table already has the record at this offset, published or on its way. */
    boolean has(long offset) {
        return offset < next;
    }

    /** Why a record that the table {@link #has} cannot be the one that it was given; null if it can. */
    @Nullable
    String contradiction(long offset, long timestamp) {
        if (timestamp == NONE) {
            return null;
        }
        if (maxTimestamp != NONE && timestamp > maxTimestamp) {
            return "its timestamp " + timestamp + " is above the highest that the table has seen, " + maxTimestamp;
        }
        if (offset == next - 1 && lastTimestamp != NONE && timestamp != lastTimestamp) {
            return "its timestamp is " + timestamp + ", where the table has " + lastTimestamp + " for that offset";
        }
        return null;
    }

    /** Notes that Kafka had a record for this table at {@code offset}, so that none after it may come first. */
    void expect(long offset) {
        expected = offset;
    }

    /** The offset of the expected record, until it has been taken; otherwise none. */
    long expected() {
        return has(expected) ? NONE : expected;
    }

    long next() {
        return next;
    }

    /** Adds a record to the open range, whether it became a row, a dead letter or nothing. */
    void advance(long offset, long timestamp, long partitionTime, long pollingTime) {
        if (rangeFirst == NONE) {
            rangeExpects = next;
            rangeFirst = offset;
            rangeTime = NONE;
        }
        next = offset + 1;
        lastTimestamp = timestamp;
        maxTimestamp = Math.max(maxTimestamp, timestamp);
        rangeTime = Math.max(rangeTime, partitionTime);
        lastRecordAt = pollingTime;
    }

    /** The wait that the table was in when the partition was claimed. */
    @Nullable
    SnapshotWait snapshotWait() {
        return snapshotWait;
    }

    /** Whether a new record comes before the snapshot that the table waits for. */
    boolean passesOver(SinkRecord record, long timestamp) {
        if (passingOver) {
            passingOver = !SnapshotRows.ends(Objects.requireNonNull(snapshotWait), record, timestamp);
        }
        return passingOver;
    }

    /**
     * Records that were passed over are committed only together with the snapshot's rows. In a partition that has none of
     * those, the records may be later than the snapshot, so they are read again once it has landed.
     */
    boolean hasRangeToSeal() {
        return rangeFirst != NONE && !passingOver;
    }

    /** Whether the consumer has polled for so long without a record, and the table has all that came before. */
    boolean isQuietFor(long millis, long pollingTime, long caughtUpTo) {
        return idleUpTo(millis, pollingTime, caughtUpTo) != NONE;
    }

    OffsetRange sealRange() {
        OffsetRange range = new OffsetRange(rangeExpects, rangeFirst, next, maxTimestamp, lastTimestamp, rangeTime);
        sealed.add(range);
        rangeFirst = NONE;
        return range;
    }

    void oldestRangePublished() {
        published = sealed.remove().nextOffset();
    }

    /** The first offset that readers cannot see yet, or {@code Long.MAX_VALUE}. */
    long firstUnpublished() {
        OffsetRange oldest = sealed.peek();
        if (oldest != null) {
            return oldest.firstOffset();
        }
        return rangeFirst != NONE ? rangeFirst : Long.MAX_VALUE;
    }

    /**
     * The partitioning time that the table has all records up to, if none has come for it in {@code idleMs} of polling;
     * otherwise none. A partition that is busy with other tables' records has only got as far as the last of those.
     */
    private long idleUpTo(long idleMs, long pollingTime, long caughtUpTo) {
        if (mustCheckStart
                || assigned.seekTarget() != NONE
                || assigned.wasPassedOverSince(pollingTime - idleMs)
                || expected() != NONE
                || firstUnacknowledgeable() != Long.MAX_VALUE
                || pollingTime - lastRecordAt < idleMs) {
            return NONE;
        }
        return pollingTime - assigned.lastRecordAt() >= idleMs
                ? caughtUpTo
                : Math.min(caughtUpTo, assigned.lastTimestamp());
    }
}
