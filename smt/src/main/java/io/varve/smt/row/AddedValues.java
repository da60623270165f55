package io.varve.smt.row;

import org.jspecify.annotations.Nullable;

/** The values of the columns that a flat row has after the event's own. */
public interface AddedValues {
    /** Counts from the first added column. */
    @Nullable
    Object get(int index);

    /** Whether {@link #get} makes a new value each time that a caller could change, such as a Date. */
    default boolean makesMutableCopy(int index) {
        return false;
    }
}
