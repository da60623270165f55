package io.varve.table.offsets;

/**
 * How far a table has got in one source partition. Any number may be {@link #NONE}; times are epoch milliseconds.
 *
 * @param nextOffset every record of this table below it is committed; none before the first record
 * @param owner the connector that feeds the partition; empty until one claims it
 * @param maxTimestamp the highest record timestamp below the next offset
 * @param lastTimestamp the timestamp of the record just below the next offset
 * @param maxPartitionTime the highest partitioning time, which the watermark is made from
 * @param seekRequestedAt when an operator set the offset, so that a consumer may be ahead of it and must seek back
 */
public record Progress(
        long nextOffset,
        String owner,
        long maxTimestamp,
        long lastTimestamp,
        long maxPartitionTime,
        long seekRequestedAt) {

    /** Stands for a missing offset or time, and is less than any real one. */
    public static final long NONE = Long.MIN_VALUE;

    /** A partition that the table has never heard of. */
    public static final Progress UNKNOWN = new Progress(NONE, "", NONE, NONE, NONE, NONE);

    public boolean isSeekPending() {
        return seekRequestedAt != NONE;
    }

    public Progress withOwner(String connector) {
        return new Progress(nextOffset, connector, maxTimestamp, lastTimestamp, maxPartitionTime, seekRequestedAt);
    }

    /** {@link #NONE} clears it. */
    public Progress withPendingSeek(long time) {
        return new Progress(nextOffset, owner, maxTimestamp, lastTimestamp, maxPartitionTime, time);
    }

    /** Raises the partitioning time; it never falls. */
    public Progress withPartitionTime(long time) {
        return new Progress(
                nextOffset, owner, maxTimestamp, lastTimestamp, Math.max(maxPartitionTime, time), seekRequestedAt);
    }

    /** Sets the offset by hand. The timestamps described other records, so they are forgotten. */
    public Progress movedTo(long offset) {
        return new Progress(offset, owner, NONE, NONE, maxPartitionTime, seekRequestedAt);
    }

    /** The progress once the records of {@code range} are committed. */
    public Progress after(OffsetRange range) {
        return new Progress(
                range.nextOffset(),
                owner,
                Math.max(maxTimestamp, range.maxTimestamp()),
                range.lastTimestamp(),
                Math.max(maxPartitionTime, range.maxPartitionTime()),
                seekRequestedAt);
    }
}
