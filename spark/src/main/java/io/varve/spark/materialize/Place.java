package io.varve.spark.materialize;

import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Where an event stands in Kafka and in the database's log.
 *
 * @param partition 0 throughout, if the table does not keep Kafka's order
 * @param offset Kafka's; in a table without it, a number that counts through the files of one run
 * @param position {@code __position}, less the suffix that marks a snapshot
 * @param time the database's, or else the record's, in milliseconds; {@link #NO_TIME} if there is neither
 */
record Place(int partition, long offset, @Nullable String position, long time) implements Serializable {
    static final long NO_TIME = Long.MIN_VALUE;

    /** Whether this lacks the position that the other has, as a tombstone does. */
    boolean isBlindTo(Place other) {
        return position == null && other.position != null;
    }

    /** Orders events of different partitions, as well as can be done. */
    int compareInLog(Place other) {
        return position != null && other.position != null
                ? position.compareTo(other.position)
                : Long.compare(time, other.time);
    }
}
