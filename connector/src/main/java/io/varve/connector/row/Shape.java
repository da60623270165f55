package io.varve.connector.row;

import io.varve.formats.Columns;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Timestamp;
import org.jspecify.annotations.Nullable;

/** The type that can be told from a value with no schema. */
sealed interface Shape {
    /** Names the items of a list that has shown none. A table takes their type from a later row. */
    String UNKNOWN_TYPE = "io.varve.Unknown";

    enum Scalar implements Shape {
        /** Only NULL was seen, or nothing. */
        UNKNOWN,
        BOOLEAN,
        LONG,
        DOUBLE,
        STRING,
        BYTES,
        TIMESTAMP
    }

    record ListOf(Shape items) implements Shape {}

    /** Sorted, because converters do not keep the order of an object's keys. No field is UNKNOWN. */
    record Fields(SortedMap<String, Shape> fields) implements Shape {}

    /** The least shape that holds both the known one and the value. It is the same object if nothing is new. */
    static Shape widen(Shape known, @Nullable Object value, int depth) {
        if (depth > RowEncoder.MAX_DEPTH) {
            throw TypeMapper.tooDeep();
        }
        if (value == null) {
            return known;
        }
        if (value instanceof Map<?, ?> map && (known == Scalar.UNKNOWN || known instanceof Fields)) {
            return widenFields(known, map, depth);
        }
        if (value instanceof Collection<?> list && (known == Scalar.UNKNOWN || known instanceof ListOf)) {
            Shape before = known instanceof ListOf of ? of.items() : Scalar.UNKNOWN;
            Shape items = before;
            for (Object item : list) {
                items = widen(items, item, depth + 1);
            }
            return items == before && known instanceof ListOf ? known : new ListOf(items);
        }
        Shape seen = scalar(value);
        if (seen != null && (known == Scalar.UNKNOWN || known == seen)) {
            return seen;
        }
        if (known == Scalar.TIMESTAMP && seen == Scalar.LONG) {
            return known;
        }
        if ((known == Scalar.LONG && seen == Scalar.DOUBLE) || (known == Scalar.DOUBLE && seen == Scalar.LONG)) {
            return Scalar.DOUBLE;
        }
        throw new Unwritable("its values are of several types, so none can be inferred. Give the table an Avro"
                + " schema in which this field is a string, or write JSON files.");
    }

    private static Shape widenFields(Shape known, Map<?, ?> map, int depth) {
        SortedMap<String, Shape> before = known instanceof Fields of ? of.fields() : new TreeMap<>();
        SortedMap<String, Shape> after = null;
        for (Map.Entry<?, ?> entry : map.entrySet()) {
            String name = String.valueOf(entry.getKey());
            Shape old = before.getOrDefault(name, Scalar.UNKNOWN);
            try {
                Shape field =
                        widen(depth == 0 && old == Scalar.UNKNOWN ? expected(name) : old, entry.getValue(), depth + 1);
                if (field != old) {
                    requireOneSpelling(name, before, map);
                    after = after == null ? new TreeMap<>(before) : after;
                    after.put(name, field);
                }
            } catch (RuntimeException e) {
                throw Unwritable.in(name, e);
            }
            if (after != null && after.size() > RowEncoder.MAX_COLUMNS) {
                throw TypeMapper.tooWide();
            }
        }

        return after == null ? known : new Fields(after);
    }

    /** The transform's columns get the types that they have beside a schema, which their values do not show. */
    private static Shape expected(String column) {
        return switch (column) {
            case "__source_ts" -> Scalar.TIMESTAMP;
            case "__unchanged" -> new ListOf(Scalar.STRING);
            default -> Scalar.UNKNOWN;
        };
    }

    /** A table keeps one column for a name whose letter case changes, which it cannot if a row has both. */
    private static void requireOneSpelling(String name, Map<String, Shape> known, Map<?, ?> object) {
        if (known.keySet().stream().anyMatch(other -> other.equalsIgnoreCase(name) && !object.containsKey(other))) {
            throw new Unwritable("its name is also spelt in another letter case. Use one spelling.");
        }
    }

    private static @Nullable Scalar scalar(Object value) {
        if (value instanceof String || value instanceof BigDecimal || value instanceof BigInteger) {
            return Scalar.STRING;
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
        return value instanceof Boolean ? Scalar.BOOLEAN : null;
    }

    /** Everything is optional. */
    default Schema schema() {
        if (this instanceof ListOf list) {
            return SchemaBuilder.array(list.items().schema()).optional().build();
        }
        if (this instanceof Fields object) {
            SchemaBuilder struct = SchemaBuilder.struct().optional();
            object.fields().forEach((name, field) -> struct.field(name, field.schema()));
            return struct.build();
        }
        SchemaBuilder scalar = switch ((Scalar) this) {
            case UNKNOWN -> SchemaBuilder.struct().name(UNKNOWN_TYPE);
            case BOOLEAN -> SchemaBuilder.bool();
            case LONG -> SchemaBuilder.int64().parameter(Columns.INFERRED, "true");
            case DOUBLE -> SchemaBuilder.float64();
            case STRING -> SchemaBuilder.string();
            case BYTES -> SchemaBuilder.bytes();
            case TIMESTAMP -> Timestamp.builder();
        };
        return scalar.optional().build();
    }
}
