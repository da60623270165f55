package io.varve.row.schema;

import io.varve.row.Columns;
import io.varve.row.Decimals;
import io.varve.row.type.ColumnType;
import io.varve.row.type.ColumnType.Primitive;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.Set;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Which changes of a type that holds no other types lose nothing. */
final class Widening {
    private Widening() {}

    @SuppressWarnings("ReferenceEquality") // A type that needs no widening comes back as it is.
    static boolean holds(Schema table, Schema row) {
        return widen(table, row, true) == table;
    }

    /**
     * The narrowest type that holds both: {@code table} itself if it will do, and null if there is none.
     *
     * @param settled whether files may already have the table's type
     */
    static @Nullable Schema widen(Schema table, Schema row, boolean settled) {
        if (!meaning(table).equals(meaning(row))) {
            return takesAsMicros(table, row) ? table : null;
        }
        if (Decimals.is(table)) {
            return decimal(table, row);
        }
        Schema.Type other = row.getType();
        return switch (table.getType()) {
            case INT -> other == Schema.Type.INT ? (bits(row) > bits(table) ? row : table) : asLong(row);
            case LONG -> ofLong(table, row, !settled && isInferred(table));
            case FLOAT -> other == Schema.Type.FLOAT ? table : other == Schema.Type.DOUBLE ? row : null;
            case DOUBLE -> other == Schema.Type.FLOAT || other == Schema.Type.DOUBLE || isInferred(row) ? table : null;
            case STRING -> other == Schema.Type.STRING || other == Schema.Type.ENUM ? ofString(table, row) : null;
            case ENUM ->
                other == Schema.Type.ENUM
                        ? symbols(table, row)
                        : other == Schema.Type.STRING ? Schema.create(Schema.Type.STRING) : null;
            case FIXED -> other == Schema.Type.FIXED && row.getFixedSize() == table.getFixedSize() ? table : null;
            case NULL, BOOLEAN, BYTES -> other == table.getType() ? table : null;
            case RECORD, ARRAY, MAP, UNION -> null;
        };
    }

    /** Whether the row's type is the table's in milliseconds, and the table's takes those. */
    static boolean takesAsMicros(Schema table, Schema row) {
        return Columns.marked(table, Projection.TAKES_MILLIS)
                && meaning(row).endsWith("-millis")
                && meaning(row).replace("-millis", "-micros").equals(meaning(table));
    }

    /** The part of a logical type that changes what the stored value means. */
    private static String meaning(Schema type) {
        if (type.getType() == Schema.Type.INT || type.getType() == Schema.Type.LONG) {
            ColumnType.Leaf leaf = (ColumnType.Leaf) ColumnType.of(type);
            boolean counts =
                    leaf == Primitive.DATE || leaf instanceof ColumnType.Time || leaf instanceof ColumnType.Timestamp;
            return counts ? leaf.avroName() : "";
        }
        return Decimals.is(type) ? "decimal" : Columns.marked(type, Columns.JSON) ? "json" : "";
    }

    private static @Nullable Schema asLong(Schema row) {
        if (row.getType() != Schema.Type.LONG) {
            return null;
        }
        return isInferred(row) ? Schema.create(Schema.Type.LONG) : row;
    }

    private static @Nullable Schema ofLong(Schema table, Schema row, boolean guessed) {
        return switch (row.getType()) {
            // A row that is surely whole would not fit a double, so it ends the guessing.
            case INT, LONG -> guessed && !isInferred(row) ? Schema.create(Schema.Type.LONG) : table;
            case FLOAT, DOUBLE -> guessed ? Schema.create(Schema.Type.DOUBLE) : null;
            default -> null;
        };
    }

    private static Schema ofString(Schema table, Schema row) {
        boolean noLongerUuid = Columns.logicalType(table).equals("uuid")
                && !Columns.logicalType(row).equals("uuid");
        return noLongerUuid ? Schema.create(Schema.Type.STRING) : table;
    }

    private static Schema symbols(Schema table, Schema row) {
        Set<String> symbols = new LinkedHashSet<>(table.getEnumSymbols());
        if (!symbols.addAll(row.getEnumSymbols())) {
            return table;
        }
        return Schema.createEnum(table.getName(), null, table.getNamespace(), new ArrayList<>(symbols));
    }

    private static @Nullable Schema decimal(Schema table, Schema row) {
        int scale = Math.max(Decimals.scale(table), Decimals.scale(row));
        int precision = scale + Math.max(wholeDigits(table), wholeDigits(row));
        if (precision == Decimals.precision(table)) {
            return table;
        }
        if (precision > ColumnType.Decimal.MAX_SQL_PRECISION
                && Math.max(Decimals.precision(table), Decimals.precision(row))
                        <= ColumnType.Decimal.MAX_SQL_PRECISION) {
            return null;
        }
        Schema wider = table.getType() == Schema.Type.BYTES
                ? Schema.create(Schema.Type.BYTES)
                : Schema.createFixed(table.getName(), null, table.getNamespace(), Decimals.size(precision));
        return LogicalTypes.decimal(precision, scale).addToSchema(wider);
    }

    private static int wholeDigits(Schema decimal) {
        return Decimals.precision(decimal) - Decimals.scale(decimal);
    }

    private static int bits(Schema integer) {
        ColumnType type = ColumnType.of(integer);
        return type == Primitive.INT8 ? 8 : type == Primitive.INT16 ? 16 : 32;
    }

    private static boolean isInferred(Schema type) {
        return type.getType() == Schema.Type.LONG && Columns.marked(type, Columns.INFERRED);
    }

    /** A type in few words, for messages. */
    static String describe(Schema type) {
        if (Decimals.is(type)) {
            return "decimal(" + Decimals.precision(type) + "," + Decimals.scale(type) + ")";
        }
        return switch (type.getType()) {
            case ARRAY -> Columns.isMap(type) ? "map" : "array of " + describe(type.getElementType());
            case MAP -> "map of " + describe(type.getValueType());
            case FIXED -> "fixed(" + type.getFixedSize() + ")";
            case UNION ->
                String.join(
                        " or ",
                        Columns.branches(type).stream().map(Widening::describe).toList());
            default -> meaning(type).isEmpty() ? type.getType().getName() : meaning(type);
        };
    }
}
