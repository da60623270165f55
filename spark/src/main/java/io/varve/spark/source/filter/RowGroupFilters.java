package io.varve.spark.source.filter;

import io.varve.row.Columns;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.spark.sql.catalyst.expressions.And;
import org.apache.spark.sql.catalyst.expressions.Attribute;
import org.apache.spark.sql.catalyst.expressions.BinaryComparison;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GetStructField;
import org.apache.spark.sql.catalyst.expressions.In;
import org.apache.spark.sql.catalyst.expressions.InSet;
import org.apache.spark.sql.catalyst.expressions.IsNotNull;
import org.apache.spark.sql.catalyst.expressions.IsNull;
import org.apache.spark.sql.catalyst.expressions.Literal;
import org.apache.spark.sql.catalyst.expressions.Or;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Turns Spark's filters into a {@link RowGroupFilter}, in the units that the files store. */
public final class RowGroupFilters {
    private final Schema table;

    private record Column(List<String> path, Schema type) {}

    private RowGroupFilters(Schema table) {
        this.table = table;
    }

    public static RowGroupFilter of(Schema table, List<Expression> filters) {
        return new RowGroupFilter.All(
                filters.stream().map(new RowGroupFilters(table)::filter).toList());
    }

    private RowGroupFilter filter(Expression filter) {
        if (filter instanceof And both) {
            return new RowGroupFilter.All(List.of(filter(both.left()), filter(both.right())));
        } else if (filter instanceof Or either) {
            return new RowGroupFilter.Any(List.of(filter(either.left()), filter(either.right())));
        } else if (filter instanceof IsNull test) {
            return nulls(test.child(), true);
        } else if (filter instanceof IsNotNull test) {
            return nulls(test.child(), false);
        } else if (filter instanceof BinaryComparison comparison) {
            return comparison(comparison);
        } else if (filter instanceof In in) {
            List<RowGroupFilter> choices = new ArrayList<>();
            in.list()
                    .foreach(item -> choices.add(
                            item instanceof Literal literal
                                    ? equal(in.value(), literal.value())
                                    : RowGroupFilter.ANYTHING));
            return new RowGroupFilter.Any(choices);
        } else if (filter instanceof InSet in) {
            List<RowGroupFilter> choices = new ArrayList<>();
            in.hset().foreach(item -> choices.add(equal(in.child(), item)));
            return new RowGroupFilter.Any(choices);
        }
        return RowGroupFilter.ANYTHING;
    }

    private RowGroupFilter comparison(BinaryComparison comparison) {
        boolean flipped = comparison.left() instanceof Literal;
        Expression column = flipped ? comparison.right() : comparison.left();
        if (!((flipped ? comparison.left() : comparison.right()) instanceof Literal literal)) {
            return RowGroupFilter.ANYTHING;
        }
        return switch (comparison.symbol()) {
            case "=", "<=>" -> equal(column, literal.value());
            case ">", ">=" ->
                beyond(column, literal.value(), !flipped, comparison.symbol().equals(">="));
            case "<", "<=" ->
                beyond(column, literal.value(), flipped, comparison.symbol().equals("<="));
            default -> RowGroupFilter.ANYTHING;
        };
    }

    private RowGroupFilter nulls(Expression expression, boolean wanted) {
        Column column = column(expression);
        return column == null ? RowGroupFilter.ANYTHING : new RowGroupFilter.Null(column.path(), wanted);
    }

    private RowGroupFilter equal(Expression column, @Nullable Object value) {
        return new RowGroupFilter.All(List.of(beyond(column, value, true, true), beyond(column, value, false, true)));
    }

    private RowGroupFilter beyond(Expression expression, @Nullable Object value, boolean above, boolean orEqual) {
        Column column = column(expression);
        Serializable constant = column == null ? null : constant(value, column.type());
        return column == null || constant == null
                ? RowGroupFilter.ANYTHING
                : new RowGroupFilter.Beyond(column.path(), constant, above, orEqual);
    }

    private static @Nullable Serializable constant(@Nullable Object value, Schema type) {
        if (value instanceof Boolean flag) {
            return flag;
        } else if (value instanceof UTF8String text) {
            return UTF8String.fromString(text.toString()).equals(text) ? text.toString() : null;
        } else if (value instanceof Decimal decimal) {
            return decimal.toJavaBigDecimal();
        } else if (!(value instanceof Number)) {
            return null;
        }
        Number number = (Number) value;
        if (value instanceof Float || value instanceof Double) {
            return number.doubleValue();
        } else if (!Columns.logicalType(type).endsWith("timestamp-millis")) {
            return BigDecimal.valueOf(number.longValue());
        }
        // Milliseconds that do not fit Spark's microseconds are all read as the end of its range.
        long micros = number.longValue();
        return micros == Long.MAX_VALUE || micros == Long.MIN_VALUE ? null : BigDecimal.valueOf(micros, 3);
    }

    /** The column or struct field that an expression merely names. */
    private @Nullable Column column(Expression expression) {
        if (expression instanceof Attribute top) {
            return field(new Column(List.of(), table), top.name());
        } else if (expression instanceof GetStructField nested) {
            Column parent = column(nested.child());
            return parent == null
                    ? null
                    : field(
                            parent,
                            nested.childSchema().fields()[nested.ordinal()].name());
        }
        return null;
    }

    private static @Nullable Column field(Column parent, String name) {
        if (parent.type().getType() != Schema.Type.RECORD) {
            return null;
        }
        List<String> path =
                Stream.concat(parent.path().stream(), Stream.of(name)).toList();
        return Columns.find(parent.type(), name)
                .map(field -> Columns.branches(field.schema()))
                .filter(types -> types.size() == 1)
                .map(types -> new Column(path, types.get(0)))
                .orElse(null);
    }
}
