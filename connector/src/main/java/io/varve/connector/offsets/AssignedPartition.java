package io.varve.connector.offsets;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.table.offsets.SourcePartition;
import org.apache.kafka.common.TopicPartition;

/** One Kafka partition, for as long as it is assigned to the task. A new assignment is a new object. */
public final class AssignedPartition {
    private final TopicPartition partition;
    private final SourcePartition source;
    private final long assignedAt;
    private long start = NONE;
    private long firstTaken = NONE;
    private long position = NONE;
    private long seekTarget = NONE;
    private long lastTimestamp = NONE;
    private long lastRecordAt;
    private long waitingSince = Long.MAX_VALUE;
    private long passedOverAt = NONE;
    private int holds;
    private boolean paused;
    private boolean opening;
    private boolean closed;

    AssignedPartition(TopicPartition partition, String sourceId, long now, long pollingTime) {
        this.partition = partition;
        this.source = new SourcePartition(sourceId, partition.topic(), partition.partition());
        this.assignedAt = now;
        this.lastRecordAt = pollingTime;
    }

    public TopicPartition partition() {
        return partition;
    }

    public SourcePartition source() {
        return source;
    }

    long assignedAt() {
        return assignedAt;
    }

    /** At or above the offset where the consumer began; none until a record or an offset commit shows it. */
    long start() {
        return start;
    }

    /**
     * No record below this offset has come or will come; none until the start is known. The first record can raise it:
     * Connect reports the group's offset as the consumer's, even when retention has passed it.
     */
    long earliest() {
        return Math.max(start, firstTaken);
    }

    /** Every record from here on is still to be taken; none until the start is known. */
    long position() {
        return position;
    }

    /** Notes that no record below {@code offset} is on its way, if the start is not known yet. */
    public void startsBy(long offset) {
        if (start == NONE) {
            start = offset;
            position = offset;
        }
    }

    public void took(long offset, long timestamp, long pollingTime) {
        if (firstTaken == NONE) {
            firstTaken = offset;
        }
        position = offset + 1;
        lastTimestamp = timestamp;
        lastRecordAt = pollingTime;
    }

    long lastTimestamp() {
        return lastTimestamp;
    }

    /** On the clock of {@link Assignment#pollingTime}. */
    long lastRecordAt() {
        return lastRecordAt;
    }

    /** Asks for the records from {@code offset} on again. It never moves forward, past another table's records. */
    void seekBack(long offset) {
        position = Math.min(position, offset);
        seekTarget = position;
    }

    /** Passes over records unread. Only while {@link #isOpening}, when the partition is known to feed one table. */
    void seekForward(long offset) {
        position = offset;
        seekTarget = offset;
    }

    /** Keeps the consumer paused until the partition's one table has said where to start. */
    void awaitTable() {
        opening = true;
    }

    boolean isOpening() {
        return opening;
    }

    public void opened() {
        opening = false;
    }

    /** Where the consumer must go before the next record may be taken; none if it is in the right place. */
    long seekTarget() {
        return seekTarget;
    }

    /** The consumer has gone to {@code offset}. A lower target may have come up since that was asked for. */
    void arrivedAt(long offset) {
        if (seekTarget == offset) {
            seekTarget = NONE;
        }
    }

    /** Keeps the partition paused, and puts off its seek, until each hold has been released. */
    void hold() {
        holds++;
    }

    void release() {
        holds--;
    }

    boolean isHeld() {
        return holds > 0;
    }

    /** Whether the consumer has been told to fetch nothing from the partition. */
    boolean isPaused() {
        return paused;
    }

    void paused(boolean pause) {
        paused = pause;
    }

    /** Notes that the partition was paused during a poll of others, which says nothing of whether it is quiet. */
    void passedOver(long pollingTime) {
        passedOverAt = pollingTime;
    }

    boolean wasPassedOverSince(long pollingTime) {
        return passedOverAt != NONE && passedOverAt > pollingTime;
    }

    /** When the records that wait to be taken arrived, or {@code Long.MAX_VALUE}. */
    long waitingSince() {
        return waitingSince;
    }

    void waitingSince(long time) {
        waitingSince = time;
    }

    void close() {
        closed = true;
    }

    public boolean isClosed() {
        return closed;
    }
}
