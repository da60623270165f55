package io.varve.cdc.fold;

import io.varve.cdc.SourcePositions;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Where an event stands in Kafka and in the database's log. Checkpoints store the components under these names.
 *
 * @param partition 0 throughout, if the table does not keep Kafka's order
 * @param offset Kafka's; in a table without it, an {@link #offsetInFiles}
 * @param position {@code __position}, without the suffix that marks a snapshot
 * @param time the database's, or else the record's, in milliseconds; {@link #NO_TIME} if there is neither
 */
public record Coordinates(
        int partition, long offset, @Nullable String position, long time) implements Serializable {
    public static final long NO_TIME = Long.MIN_VALUE;

    /** A stand-in for Kafka's offset, which counts through the files of one batch. */
    public static long offsetInFiles(long file, long row) {
        return (file << Integer.SIZE) + row;
    }

    boolean isInFileOf(Coordinates other) {
        return offset >>> Integer.SIZE == other.offset >>> Integer.SIZE;
    }

    /** Whether this lacks the position that the other has, as a tombstone does. */
    boolean lacksPositionOf(Coordinates other) {
        return position == null && other.position != null;
    }

    /** Orders an event against a truncate, a snapshot or a change of the same row in another partition. */
    int compareInLog(Coordinates other) {
        if (position == null || other.position == null) {
            return Long.compare(time, other.time);
        } else if (SourcePositions.lacksBinlogOffset(position) || SourcePositions.lacksBinlogOffset(other.position)) {
            int files = SourcePositions.compare(position, other.position);
            return files != 0 ? files : Long.compare(time, other.time);
        }
        return position.compareTo(other.position);
    }

    /**
     * Whether two rows come from one snapshot. Mostly they share a position. But Debezium's stream can take one more step
     * after a blocking snapshot has begun, which moves the position of the remaining rows and leaves their time.
     */
    boolean sharesSnapshotWith(Coordinates other) {
        return compareInLog(other) == 0 || (time == other.time && time != NO_TIME);
    }

    /** Whether the positions prove that this was sent after the other. */
    boolean isLoggedAfter(Coordinates other) {
        return position != null && other.position != null && SourcePositions.compare(position, other.position) > 0;
    }
}
