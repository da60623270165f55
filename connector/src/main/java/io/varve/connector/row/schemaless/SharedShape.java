package io.varve.connector.row.schemaless;

import io.varve.connector.row.schemaless.Shape.Fields;
import io.varve.connector.row.schemaless.Shape.ListOf;
import io.varve.connector.row.schemaless.Shape.Scalar;
import io.varve.connector.row.value.RowLimits;
import io.varve.converter.json.JsonField;
import io.varve.converter.json.JsonField.Takes;
import io.varve.converter.json.JsonTranscoder;
import io.varve.row.Columns;
import io.varve.row.schema.ColumnView;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SortedMap;
import java.util.TreeMap;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * The shape of a table's columns, so that records with different optional fields share one row schema. It is only a
 * saving: a record that {@link #fits} fills the same columns with the same values as it would under its own shape.
 */
final class SharedShape {
    /** A wider row schema costs each batch more than sharing it saves. */
    private static final int MAX_WIDTH = 2048;

    /** A record may have this many NULLs added to it, and {@link #NULLS_PER_VALUE} more for each value of its own. */
    private static final int FREE_NULLS = 512;

    private static final int NULLS_PER_VALUE = 16;

    private final boolean doublesAreSure;
    private final boolean exact;
    private final Map<Schema, Shape> logicalTypes;
    private final Fields shape;
    private int width;
    private long allowedSlots;
    private long slots;

    /**
     * Takes those of the table's columns that a schemaless value can fill.
     *
     * @param added the columns that the sink adds to each row
     * @param doublesAreSure whether the batch is read again if another writer commits a double column as a long
     * @param exact as in {@link Shape#of}
     * @param logicalTypes the shape of each column type that only a timestamp or a declared value can fill
     */
    SharedShape(
            ColumnView table,
            Set<String> added,
            boolean doublesAreSure,
            boolean exact,
            Map<Schema, Shape> logicalTypes) {
        this.doublesAreSure = doublesAreSure;
        this.exact = exact;
        this.logicalTypes = logicalTypes;
        this.shape = fields(table, 0);
        shape.fields().entrySet().removeIf(column -> {
            Shape expected = Shape.expected(column.getKey());
            return added.contains(column.getKey())
                    || (expected != Scalar.UNKNOWN && !expected.equals(column.getValue()));
        });
    }

    Shape shape() {
        return shape;
    }

    /** How many columns of the table were looked at. */
    int width() {
        return width;
    }

    boolean fits(Object value) {
        allowedSlots = FREE_NULLS;
        slots = 0;
        return width <= MAX_WIDTH
                && value instanceof Map
                && fits(shape, value, 0)
                && allowedSlots >= slots
                && slots <= Coercion.MAX_ABSENT_FIELDS;
    }

    /**
     * Takes JSON objects that {@link #fits fit}, and gives them the values that {@link Coercion} would.
     *
     * @param schema that of {@link #shape}
     */
    JsonTranscoder transcoder(org.apache.kafka.connect.data.Schema schema) {
        return new JsonTranscoder(jsonField(shape, schema));
    }

    private JsonField jsonField(Shape column, org.apache.kafka.connect.data.Schema schema) {
        if (column instanceof Fields object) {
            List<JsonField> fields = schema.fields().stream()
                    .map(field ->
                            jsonField(Objects.requireNonNull(object.fields().get(field.name())), field.schema()))
                    .toList();
            return JsonField.of(schema, Takes.INFERRED_STRUCT, fields);
        }
        if (column instanceof ListOf list) {
            return JsonField.of(schema, Takes.ARRAY, List.of(jsonField(list.items(), schema.valueSchema())));
        }
        Scalar type = column instanceof Scalar scalar ? scalar : Scalar.UNKNOWN;
        Takes takes = switch (type) {
            case BOOLEAN -> Takes.BOOLEAN;
            case LONG, WHOLE -> Takes.WHOLE;
            case DOUBLE, NUMBER -> Takes.EXACT_DOUBLE;
            case STRING -> Takes.TEXT;
            case UNKNOWN, BYTES, TIMESTAMP -> Takes.NOTHING;
        };
        JsonField field = JsonField.of(schema, takes, List.of());
        long most = exact && type != Scalar.WHOLE ? JsonField.LARGEST_SURE_DOUBLE : Long.MAX_VALUE;
        return type == Scalar.DOUBLE ? field : field.within(-most, most);
    }

    private boolean fits(Shape column, @Nullable Object value, int depth) {
        allowedSlots += NULLS_PER_VALUE;
        if (value == null) {
            return true;
        }
        if (column instanceof Scalar type) {
            Shape seen = Shape.scalar(value, exact);
            return seen == type
                    || (type == Scalar.WHOLE && seen == Scalar.LONG)
                    || (type == Scalar.NUMBER && (seen == Scalar.LONG || seen == Scalar.DOUBLE));
        }
        if (column instanceof Shape.Declared) {
            return column.equals(Shape.scalar(value, exact));
        }
        if (column instanceof ListOf list && value instanceof Collection<?> items) {
            for (Object item : items) {
                if (!fits(list.items(), item, depth + 1)) {
                    return false;
                }
            }
            return true;
        }
        return column instanceof Fields object && value instanceof Map<?, ?> map && fitFields(object, map, depth);
    }

    private boolean fitFields(Fields object, Map<?, ?> map, int depth) {
        slots += object.fields().size();
        for (Map.Entry<?, ?> entry : map.entrySet()) {
            String name = Shape.nameOf(entry.getKey(), map);
            Shape field = object.fields().get(name);
            Object value = entry.getValue();
            boolean fits;
            if (field == null) {
                fits = (value == null || (!exact && value instanceof Map<?, ?> inner && inner.isEmpty()))
                        && Shape.expected(name) == Scalar.UNKNOWN;
            } else if (field == Scalar.TIMESTAMP && value instanceof Long) {
                fits = depth == 0 && Shape.expected(name) == field;
            } else {
                fits = fits(field, value, depth + 1);
            }
            if (!fits) {
                return false;
            }
        }
        return true;
    }

    private Fields fields(ColumnView record, int depth) {
        SortedMap<String, Shape> fields = new TreeMap<>();
        for (String name : record.names()) {
            ColumnView column = name.isEmpty() || ++width > MAX_WIDTH ? null : record.field(name);
            Shape field = column == null ? null : shapeOf(column, depth + 1);
            if (field != null && field != Scalar.UNKNOWN) {
                fields.put(name, field);
            }
        }
        return new Fields(fields);
    }

    /** Null for a type that inference never gives. */
    private @Nullable Shape shapeOf(ColumnView column, int depth) {
        String logical = Columns.logicalType(column.type());
        Schema.Type type = column.type().getType();
        if (depth > RowLimits.MAX_DEPTH || Columns.marked(column.type(), Columns.JSON)) {
            return null;
        }
        if (!logical.isEmpty() || type == Schema.Type.INT || type == Schema.Type.FLOAT) {
            return logicalTypes.get(column.type());
        }
        ColumnView items = column.items();
        if (items != null) {
            Shape item = shapeOf(items, depth + 1);
            return item == null ? null : new ListOf(item);
        }
        return switch (type) {
            case NULL -> Scalar.UNKNOWN;
            case BOOLEAN -> Scalar.BOOLEAN;
            case LONG -> column.isStored() ? Scalar.WHOLE : Scalar.LONG;
            case DOUBLE -> doublesAreSure || column.isStored() ? Scalar.NUMBER : Scalar.DOUBLE;
            case STRING -> Scalar.STRING;
            case BYTES -> Scalar.BYTES;
            case RECORD -> fields(column, depth);
            default -> null;
        };
    }
}
