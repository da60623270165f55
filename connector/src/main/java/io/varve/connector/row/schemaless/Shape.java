package io.varve.connector.row.schemaless;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.mongo.MongoDecimal;
import io.varve.connector.row.column.TypeMapper;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.ExactNumbers;
import io.varve.connector.row.value.FieldPath;
import io.varve.connector.row.value.RowLimits;
import io.varve.connector.row.value.TypedValue;
import io.varve.converter.schema.Conventions;
import io.varve.row.Columns;
import io.varve.row.schema.ColumnView;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Timestamp;
import org.jspecify.annotations.Nullable;

/** The type that can be told from a value with no schema. */
sealed interface Shape {

    enum Scalar implements Shape {
        /** Only NULL was seen, or nothing. */
        UNKNOWN,
        BOOLEAN,
        LONG,
        /** A long that must never become a double: it is declared a long, or a double would round it. */
        WHOLE,
        DOUBLE,
        /** A double column that is sure to take whole numbers too. Only a {@link SharedShape} has it. */
        NUMBER,
        STRING,
        BYTES,
        TIMESTAMP
    }

    record ListOf(Shape items) implements Shape {}

    /** A type that is not read off a value: one from {@code column.types}, or that of MongoDB's decimals. */
    record Declared(Schema type) implements Shape {
        /** MongoDB's Decimal128 has no fixed scale, so its column gets one that holds money and most measurements. */
        static final Declared MONGO_DECIMAL = new Declared(Decimal.builder(9)
                .parameter(Conventions.PRECISION, "38")
                .optional()
                .build());
    }

    /** Sorted, because converters do not keep the order of an object's keys. No field is UNKNOWN. */
    record Fields(SortedMap<String, Shape> fields) implements Shape {}

    /**
     * The value's own shape.
     *
     * @param table only tells whether an object with no values has a struct column, or is NULL
     * @param exact whether a number gets only a type that keeps it a number, with all its digits
     */
    static Shape of(Object value, @Nullable ColumnView table, boolean exact) {
        return widen(Scalar.UNKNOWN, value, table, 0, exact);
    }

    /** The exact shape of one field of an object that lies {@code depth} levels down. */
    static Shape ofField(String name, Object value, @Nullable ColumnView column, int depth) {
        return widenField(depth == 0 ? expected(name) : Scalar.UNKNOWN, value, column, depth, true);
    }

    private static Shape widenField(
            Shape known, @Nullable Object value, @Nullable ColumnView column, int depth, boolean exact) {
        boolean millis = depth == 0 && known == Scalar.TIMESTAMP && (value instanceof Long || value instanceof Integer);
        return millis ? known : widen(known, value, column, depth + 1, exact);
    }

    /** The least shape that holds both the value and {@code known}, whose fields it may add to. */
    private static Shape widen(
            Shape known, @Nullable Object value, @Nullable ColumnView column, int depth, boolean exact) {
        if (depth > RowLimits.MAX_DEPTH) {
            throw RowLimits.tooDeep();
        }
        if (value == null) {
            return known;
        }
        if (value instanceof Map<?, ?> map && (known == Scalar.UNKNOWN || known instanceof Fields)) {
            Fields object = known instanceof Fields of ? of : new Fields(new TreeMap<>());
            addFields(object.fields(), map, column, depth, exact);
            boolean hasStruct = column != null && column.type().getType() == org.apache.avro.Schema.Type.RECORD;
            return object.fields().isEmpty() && !hasStruct ? known : object;
        }
        if (value instanceof Collection<?> list && (known == Scalar.UNKNOWN || known instanceof ListOf)) {
            Shape items = known instanceof ListOf of ? of.items() : Scalar.UNKNOWN;
            ColumnView itemColumn = column == null ? null : column.items();
            for (Object item : list) {
                items = widen(items, item, itemColumn, depth + 1, exact);
            }
            return new ListOf(items);
        }
        Shape seen = scalar(value, exact);
        if (seen != null && (known == Scalar.UNKNOWN || known.equals(seen))) {
            return seen;
        }
        if ((known == Scalar.LONG && seen == Scalar.DOUBLE) || (known == Scalar.DOUBLE && seen == Scalar.LONG)) {
            return Scalar.DOUBLE;
        }
        if ((known == Scalar.LONG && seen == Scalar.WHOLE) || (known == Scalar.WHOLE && seen == Scalar.LONG)) {
            return Scalar.WHOLE;
        }
        if (seen == null && value instanceof Number) {
            throw new BadValueException("neither a long nor a double holds the number. Make it a decimal or a string in"
                    + " column.types.");
        }
        throw new BadValueException("its values are of several types, so none can be inferred. Make it json in"
                + " column.types, set on.schema.conflict=rescue in append mode, or give the table an Avro schema in which this field"
                + " is a string.");
    }

    private static void addFields(
            SortedMap<String, Shape> fields, Map<?, ?> object, @Nullable ColumnView column, int depth, boolean exact) {
        for (Map.Entry<?, ?> entry : object.entrySet()) {
            String name = nameOf(entry.getKey(), object);
            Object value = entry.getValue();
            Shape field = fields.getOrDefault(name, depth == 0 ? expected(name) : Scalar.UNKNOWN);
            boolean nested = value instanceof Map || value instanceof Collection;
            try {
                field = widenField(field, value, nested && column != null ? column.field(name) : null, depth, exact);
            } catch (RuntimeException e) {
                throw BadValueException.in(name, e);
            }
            if (field != Scalar.UNKNOWN) {
                fields.put(name, field);
            }
            if (fields.size() > RowLimits.MAX_COLUMNS) {
                throw RowLimits.tooWide();
            }
        }
    }

    /** The column of one of the object's keys. */
    static String nameOf(@Nullable Object key, Map<?, ?> object) {
        String name = String.valueOf(key);
        if (name.isEmpty() && object.containsKey(FieldPath.EMPTY_KEY)) {
            throw new BadValueException("an object has both the key \"\" and " + FieldPath.EMPTY_KEY
                    + ", which is the name of that key's column. Rename one of them.");
        }
        return name.isEmpty() ? FieldPath.EMPTY_KEY : name;
    }

    /** The transform's columns get the types that they have beside a schema, which their values do not show. */
    static Shape expected(String column) {
        return switch (column) {
            case ChangeColumns.SOURCE_TS -> Scalar.TIMESTAMP;
            case ChangeColumns.UNCHANGED -> new ListOf(Scalar.STRING);
            default -> Scalar.UNKNOWN;
        };
    }

    /** Null for an object, a list, and a number that has no exact type. */
    static @Nullable Shape scalar(Object value, boolean exact) {
        if (value instanceof String) {
            return Scalar.STRING;
        }
        if (value instanceof BigDecimal || value instanceof BigInteger) {
            return value instanceof MongoDecimal ? Declared.MONGO_DECIMAL : exact ? null : Scalar.STRING;
        }
        if (exact && value instanceof Long whole && !ExactNumbers.isSmall(whole)) {
            return Scalar.WHOLE;
        }
        if (value instanceof Number) {
            return value instanceof Double || value instanceof Float ? Scalar.DOUBLE : Scalar.LONG;
        }
        if (value instanceof byte[] || value instanceof ByteBuffer) {
            return Scalar.BYTES;
        }
        if (value instanceof java.util.Date) {
            return Scalar.TIMESTAMP;
        }
        if (value instanceof Boolean) {
            return Scalar.BOOLEAN;
        }
        return value instanceof TypedValue typed ? declared(typed.schema()) : null;
    }

    static Shape declared(Schema type) {
        if (type.name() != null || type.parameters() != null) {
            return new Declared(type);
        }
        return switch (type.type()) {
            case BOOLEAN -> Scalar.BOOLEAN;
            case INT64 -> Scalar.WHOLE;
            case FLOAT64 -> Scalar.DOUBLE;
            case STRING -> Scalar.STRING;
            case BYTES -> Scalar.BYTES;
            default -> new Declared(type);
        };
    }

    /** Everything is optional. */
    default Schema schema() {
        if (this instanceof Declared declared) {
            return declared.type();
        }
        if (this instanceof ListOf list) {
            return SchemaBuilder.array(list.items().schema()).optional().build();
        }
        if (this instanceof Fields object) {
            SchemaBuilder struct = SchemaBuilder.struct().optional().parameter(Columns.INFERRED, "true");
            object.fields().forEach((name, field) -> struct.field(name, field.schema()));
            return struct.build();
        }
        SchemaBuilder scalar = switch ((Scalar) this) {
            case UNKNOWN -> SchemaBuilder.struct().name(TypeMapper.UNKNOWN_TYPE);
            case BOOLEAN -> SchemaBuilder.bool();
            case LONG -> SchemaBuilder.int64().parameter(Columns.INFERRED, "true");
            case WHOLE -> SchemaBuilder.int64();
            case DOUBLE, NUMBER -> SchemaBuilder.float64();
            case STRING -> SchemaBuilder.string();
            case BYTES -> SchemaBuilder.bytes();
            case TIMESTAMP -> Timestamp.builder();
        };
        return scalar.optional().build();
    }
}
