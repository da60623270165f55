package io.varve.formats;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a finished file holds. Only Parquet gives columns, and only those outside lists and maps. */
public record FileSummary(long rows, List<Column> columns) {

    /**
     * Bounds on a column. A bound is a Boolean, Integer, Long, Float, Double, String or BigDecimal, with dates and
     * times as the numbers that the schema stores; it is null where unknown.
     *
     * @param nans how many values are NaN, or -1 if the column holds no floating-point numbers or that is unknown
     * @param bytes the column's compressed size, or -1 if that is unknown
     */
    public record Column(
            List<String> path,
            long nulls,
            @Nullable Object min,
            @Nullable Object max,
            long nans,
            long bytes) {

        public Column(List<String> path, long nulls, @Nullable Object min, @Nullable Object max) {
            this(path, nulls, min, max, -1, -1);
        }
    }
}
