package io.varve.spark.source.filter;

import io.varve.formats.FileSummary;
import io.varve.row.type.ColumnStats;
import java.io.Serializable;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A condition on the bounds and NULL counts of a Parquet row group. What it does not know may match. */
public sealed interface RowGroupFilter extends Serializable {
    RowGroupFilter ANYTHING = new All(List.of());

    boolean mayMatch(FileSummary group);

    private static Optional<ColumnStats> find(FileSummary group, List<String> path) {
        return group.columns().stream()
                .filter(column -> column.path().equals(path))
                .findFirst();
    }

    record All(List<RowGroupFilter> parts) implements RowGroupFilter {
        @Override
        public boolean mayMatch(FileSummary group) {
            return parts.stream().allMatch(part -> part.mayMatch(group));
        }
    }

    record Any(List<RowGroupFilter> parts) implements RowGroupFilter {
        @Override
        public boolean mayMatch(FileSummary group) {
            return parts.stream().anyMatch(part -> part.mayMatch(group));
        }
    }

    /** Some row has NULL there, or with {@code wanted} false, some row has a value. */
    record Null(List<String> path, boolean wanted) implements RowGroupFilter {
        @Override
        public boolean mayMatch(FileSummary group) {
            return find(group, path)
                    .map(column -> wanted ? column.nulls() > 0 : column.nulls() < group.rows())
                    .orElse(true);
        }
    }

    /**
     * Some value is above or below a constant, or with {@code orEqual} equals it.
     *
     * @param constant a Boolean, String, Double or BigDecimal
     */
    record Beyond(List<String> path, Serializable constant, boolean above, boolean orEqual) implements RowGroupFilter {
        @Override
        public boolean mayMatch(FileSummary group) {
            return find(group, path)
                    .map(column -> column.nulls() < group.rows() && reaches(above ? column.max() : column.min()))
                    .orElse(true);
        }

        private boolean reaches(@Nullable Object bound) {
            int order;
            if (bound instanceof String text && constant instanceof String other) {
                order = Arrays.compareUnsigned(
                        text.getBytes(StandardCharsets.UTF_8), other.getBytes(StandardCharsets.UTF_8));
            } else if (bound instanceof Boolean flag && constant instanceof Boolean other) {
                order = flag.compareTo(other);
            } else if (bound instanceof Number number && constant instanceof Double other) {
                // Adding zero turns -0.0 into 0.0, which Spark takes for equal.
                order = Double.compare(number.doubleValue() + 0.0, other + 0.0);
            } else if (bound instanceof BigDecimal number && constant instanceof BigDecimal other) {
                order = number.compareTo(other);
            } else if ((bound instanceof Integer || bound instanceof Long) && constant instanceof BigDecimal other) {
                order = BigDecimal.valueOf(((Number) bound).longValue()).compareTo(other);
            } else {
                return true;
            }
            return order == 0 ? orEqual : (order > 0) == above;
        }
    }
}
