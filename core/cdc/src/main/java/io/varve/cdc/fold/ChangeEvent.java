package io.varve.cdc.fold;

import io.varve.cdc.SourcePositions;
import java.io.Serializable;
import java.util.BitSet;
import java.util.Comparator;
import org.jspecify.annotations.Nullable;

/**
 * One change of one row.
 *
 * @param oldKey the key that the row had until now, if the event says
 * @param unchanged the columns that the event has no value for; in a carry-over, the columns that it brings
 * @param row the database's columns, in the encoding of the {@link RowEditor}; empty where they are not needed
 * @param patch the description of a MongoDB update
 */
@SuppressWarnings("ArrayRecordComponent") // Events are never compared as wholes.
public record ChangeEvent(
        Operation op,
        Coordinates at,
        RowKey key,
        @Nullable RowKey oldKey,
        BitSet unchanged,
        byte[] row,
        @Nullable String patch)
        implements Serializable {
    public static final byte[] NO_ROW = {};

    /** An event that has no values. */
    public static ChangeEvent of(Operation op, Coordinates at, RowKey key) {
        return new ChangeEvent(op, at, key, null, new BitSet(0), NO_ROW, null);
    }

    /**
     * The order in which {@link RowFold} takes events: by key, and each key's events partition by partition.
     *
     * @param kafkaOrder whether offsets alone order a partition; otherwise {@link #rank} comes before them
     */
    public static Comparator<ChangeEvent> order(boolean kafkaOrder) {
        return Comparator.comparing(ChangeEvent::key)
                .thenComparingInt(event -> event.at.partition())
                .thenComparing(event -> kafkaOrder ? "" : event.rank())
                .thenComparingLong(event -> event.at.offset())
                .thenComparing(ChangeEvent::op);
    }

    /** Text that orders the events of one row by the database's log. A snapshot comes before what is streamed. */
    public String rank() {
        String position = at.position();
        return op == Operation.SNAPSHOT || position == null ? "" : SourcePositions.rank(position, at.time());
    }

    /** Whether some of the row's values were only ever sent under its old key. */
    boolean needsOldKey() {
        return oldKey != null && !unchanged.isEmpty();
    }
}
