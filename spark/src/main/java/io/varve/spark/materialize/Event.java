package io.varve.spark.materialize;

import java.io.Serializable;
import java.util.BitSet;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * One change of one row.
 *
 * @param oldKey the key that the row had until now, if the event says
 * @param unchanged the columns that the event has no value for; in a gift, those that it brings
 * @param row the database's columns, as Avro binary of the target's schema; empty where they are not needed
 */
@SuppressWarnings("ArrayRecordComponent") // Events are never compared as wholes.
record Event(Op op, Place place, Key key, @Nullable Key oldKey, BitSet unchanged, byte[] row) implements Serializable {
    static final byte[] NO_ROW = {};

    /** An event that has no values. */
    static Event of(Op op, Place place, Key key) {
        return new Event(op, place, key, null, new BitSet(0), NO_ROW);
    }

    /** Whether some of the row's values were only ever sent under its old key. */
    boolean needsOldKey() {
        return oldKey != null && !unchanged.isEmpty();
    }

    /** The log position as text that orders the events of a table; a snapshot comes before what is streamed. */
    String rank() {
        return op == Op.SNAPSHOT ? "" : Objects.requireNonNullElse(place.position(), "");
    }
}
