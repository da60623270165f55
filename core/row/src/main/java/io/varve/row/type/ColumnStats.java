package io.varve.row.type;

import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Bounds on one column of a file. A bound is a Boolean, Integer, Long, Float, Double, String or BigDecimal, with dates
 * and times as the numbers that the schema stores; it is null where unknown.
 *
 * @param path the column's name, after the names of the structs that hold it
 * @param nans how many values are NaN; {@link #UNKNOWN} also where the column holds no floating-point numbers
 * @param bytes the column's compressed size, or {@link #UNKNOWN}
 */
public record ColumnStats(
        List<String> path,
        long nulls,
        @Nullable Object min,
        @Nullable Object max,
        long nans,
        long bytes) implements Serializable {
    public static final long UNKNOWN = -1;

    public ColumnStats(List<String> path, long nulls, @Nullable Object min, @Nullable Object max) {
        this(path, nulls, min, max, UNKNOWN, UNKNOWN);
    }
}
