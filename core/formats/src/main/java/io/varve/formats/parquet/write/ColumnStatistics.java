package io.varve.formats.parquet.write;

import io.varve.formats.parquet.Bounds;
import io.varve.formats.parquet.LeafColumn;
import io.varve.row.type.ColumnStats;
import org.apache.parquet.format.Statistics;
import org.jspecify.annotations.Nullable;

/** The counts, size and bounds of a column, gathered over pages or chunks. If one part has no bounds, the whole has none. */
final class ColumnStatistics {
    private final LeafColumn leaf;
    private long nulls;
    private long nans;
    private long bytes;
    private @Nullable Bounds bounds;
    private boolean unbounded;

    ColumnStatistics(LeafColumn leaf) {
        this.leaf = leaf;
    }

    void add(long moreNulls, long moreNans, @Nullable Bounds more, boolean moreUnbounded) {
        nulls += moreNulls;
        nans += moreNans;
        unbounded |= moreUnbounded;
        if (unbounded) {
            bounds = null;
        } else if (more != null) {
            bounds = bounds == null ? more : bounds.union(more, leaf.element());
        }
    }

    void add(ColumnStatistics other) {
        add(other.nulls, other.nans, other.bounds, other.unbounded);
        addBytes(other.bytes);
    }

    void addBytes(long more) {
        bytes += more;
    }

    boolean isUnbounded() {
        return unbounded;
    }

    Statistics forFooter() {
        Statistics statistics = new Statistics().setNull_count(nulls);
        if (leaf.isFloatingPoint()) {
            statistics.setNan_count(nans);
        }
        if (bounds != null) {
            statistics
                    .setMin_value(bounds.min())
                    .setMax_value(bounds.max())
                    .setIs_min_value_exact(bounds.exact())
                    .setIs_max_value_exact(bounds.exact());
        }
        return statistics;
    }

    ColumnStats forSummary() {
        return new ColumnStats(
                leaf.path(),
                nulls,
                bounds == null ? null : Bounds.value(bounds.min(), leaf.element()),
                bounds == null ? null : Bounds.value(bounds.max(), leaf.element()),
                leaf.isFloatingPoint() ? nans : -1,
                bytes);
    }
}
