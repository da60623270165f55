package io.varve.connector.row.schemaless;

import io.varve.connector.row.rescue.KeyLimit;
import io.varve.connector.row.rescue.RescuedFields;
import io.varve.connector.row.schemaless.Shape.Declared;
import io.varve.connector.row.schemaless.Shape.Fields;
import io.varve.connector.row.schemaless.Shape.ListOf;
import io.varve.connector.row.schemaless.Shape.Scalar;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.FieldPath;
import io.varve.connector.row.value.RowLimits;
import io.varve.row.Columns;
import io.varve.row.schema.ColumnView;
import io.varve.row.schema.SchemaDraft;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Rescues from one schemaless object what has no type, such as a mixed array, and what no commit can find a place for:
 * text in a column of numbers, or a key past the limit. Subtler conflicts are left to the search on the inferred schema.
 * This comes first so that records which differ only in their misfits share a schema.
 */
final class Misfits {
    private final RescuedFields rescued;
    private int columnsLeft;
    private long absentFields;

    private Misfits(RescuedFields rescued, int columnsLeft) {
        this.rescued = rescued;
        this.columnsLeft = columnsLeft;
    }

    /** A copy of the object without its misfits. */
    static Map<String, Object> remove(Map<?, ?> object, SchemaDraft table, RescuedFields rescued) {
        return new Misfits(rescued, RowLimits.MAX_COLUMNS - table.columnCount())
                .keep(object, table.view(), FieldPath.ROOT, 0);
    }

    private Map<String, Object> keep(Map<?, ?> object, @Nullable ColumnView struct, FieldPath path, int depth) {
        Map<String, Object> kept = new HashMap<>();
        List<String> newKeys = new ArrayList<>();
        for (Map.Entry<?, ?> entry : object.entrySet()) {
            String key = String.valueOf(entry.getKey());
            Object value = entry.getValue();
            if (value == null) {
                continue;
            }
            if (key.isEmpty() && object.containsKey(FieldPath.EMPTY_KEY)) {
                rescued.add(path.child(key));
            } else if (depth == 0 && KeyLimit.isAdded(key)) {
                // Such a field may be moved aside, so the column of its name says nothing about it.
                keepField(key, value, null, path, depth, kept);
            } else if (struct != null && struct.hasField(columnOf(key))) {
                // If the object has both spellings, each gets a column of its own.
                String spelling = struct.spelling(columnOf(key));
                ColumnView column = struct.field(object.containsKey(spelling) ? columnOf(key) : spelling);
                keepField(key, value, column, path, depth, kept);
            } else {
                newKeys.add(key);
            }
        }
        // In order, since converters do not keep the order of an object's keys.
        newKeys.sort(null);
        int room = KeyLimit.room(struct);
        for (String key : newKeys) {
            Object value = object.get(key);
            if (value == null || room <= 0 || columnsLeft <= 0) {
                rescued.add(path.child(key));
                continue;
            }
            columnsLeft--;
            keepField(key, value, null, path, depth, kept);
            if (kept.containsKey(key)) {
                room--;
            } else {
                columnsLeft++;
            }
        }
        return kept;
    }

    private static String columnOf(String key) {
        return key.isEmpty() ? FieldPath.EMPTY_KEY : key;
    }

    private void keepField(
            String key, Object value, @Nullable ColumnView found, FieldPath path, int depth, Map<String, Object> kept) {
        ColumnView column = typed(found);
        Shape expected = depth == 0 ? Shape.expected(key) : Scalar.UNKNOWN;
        if (value instanceof Map<?, ?> object && expected == Scalar.UNKNOWN) {
            if (depth + 1 >= RowLimits.MAX_DEPTH || isOtherThan(column, Schema.Type.RECORD)) {
                rescued.add(path.child(key));
                return;
            }
            int rescuedBefore = rescued.paths().size();
            Map<String, Object> inner = keep(object, column, path.child(key), depth + 1);
            // An object that has lost all of its values is NULL, which costs a row less than a wide struct of NULLs.
            if (!inner.isEmpty() || (column != null && rescued.paths().size() == rescuedBefore)) {
                kept.put(key, inner);
            }
        } else if (fits(key, value, column, depth)) {
            kept.put(key, value);
        } else {
            rescued.add(path.child(key));
        }
    }

    private boolean fits(String key, Object value, @Nullable ColumnView column, int depth) {
        Shape shape;
        try {
            shape = Shape.ofField(key, value, column, depth);
        } catch (BadValueException hasNoType) {
            return false;
        }
        long absent = absentFields + absentFields(shape, value);
        if (conflicts(shape, column) || absent > Coercion.MAX_ABSENT_FIELDS / 2) {
            return false;
        }
        absentFields = absent;
        return true;
    }

    /** True only if the conflict stays whatever another writer commits, as long as the task's own rows are taken. */
    private static boolean conflicts(Shape shape, @Nullable ColumnView found) {
        ColumnView column = typed(found);
        if (shape instanceof ListOf list) {
            return isOtherThan(column, Schema.Type.ARRAY)
                    || conflicts(list.items(), column == null ? null : column.items());
        }
        if (shape instanceof Fields object) {
            long newKeys = object.fields().keySet().stream()
                    .filter(name -> column == null || !column.hasField(name))
                    .count();
            return isOtherThan(column, Schema.Type.RECORD)
                    || newKeys > KeyLimit.room(column)
                    || object.fields().entrySet().stream()
                            .anyMatch(field ->
                                    conflicts(field.getValue(), column == null ? null : column.field(field.getKey())));
        }
        if (column == null) {
            return false;
        }
        if (!(shape instanceof Scalar scalar)) {
            // Of the declared types only times and decimals have parameters or a name, and they merge with no plain
            // type.
            return shape instanceof Declared declared
                    && (declared.type().name() != null || declared.type().parameters() != null)
                    && Columns.logicalType(column.type()).isEmpty();
        }
        Schema.Type type = column.type().getType();
        return switch (scalar) {
            case BOOLEAN -> type != Schema.Type.BOOLEAN;
            case STRING -> type != Schema.Type.STRING && type != Schema.Type.ENUM;
            case LONG ->
                type != Schema.Type.LONG
                        && type != Schema.Type.INT
                        && type != Schema.Type.DOUBLE
                        && type != Schema.Type.FLOAT;
            case WHOLE -> type != Schema.Type.LONG && type != Schema.Type.INT;
            case DOUBLE ->
                type == Schema.Type.LONG
                        ? column.isStored()
                        : (type != Schema.Type.DOUBLE && type != Schema.Type.FLOAT);
            default -> false;
        };
    }

    /** Null for a column that may still take any type. */
    private static @Nullable ColumnView typed(@Nullable ColumnView column) {
        return column == null
                        || column.type().getType() == Schema.Type.NULL
                        || column.type().isUnion()
                ? null
                : column;
    }

    private static boolean isOtherThan(@Nullable ColumnView column, Schema.Type type) {
        return column != null && column.type().getType() != type;
    }

    /** The NULLs that the objects in a list get for each other's keys. */
    private static long absentFields(@Nullable Shape shape, @Nullable Object value) {
        long absent = 0;
        if (shape instanceof ListOf list && value instanceof Collection<?> items) {
            for (Object item : items) {
                absent += absentFields(list.items(), item);
            }
        } else if (shape instanceof Fields object && value instanceof Map<?, ?> map) {
            absent = (long) object.fields().size() - map.size();
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                absent += absentFields(object.fields().get(columnOf(String.valueOf(entry.getKey()))), entry.getValue());
            }
        }
        return absent;
    }
}
