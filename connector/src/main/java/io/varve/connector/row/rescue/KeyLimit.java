package io.varve.connector.row.rescue;

import io.varve.cdc.ChangeColumns;
import io.varve.row.Columns;
import io.varve.row.schema.ColumnView;
import io.varve.row.schema.SchemaConflictException;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Keeps one object whose keys are data, such as user ids, from using up all the columns that a table may have. */
public final class KeyLimit {
    /** The most keys of one schemaless object that become columns. */
    public static final int MAX_KEYS = 1000;

    private KeyLimit() {}

    /** How many more fields the table's struct takes. */
    public static int room(@Nullable ColumnView struct) {
        return Math.max(0, MAX_KEYS - (struct == null ? 0 : struct.fieldCount()));
    }

    /**
     * Checks a row schema, if it is one that was inferred for a table that rescues.
     *
     * @throws SchemaConflictException if it would take an object past the limit
     */
    public static void check(@Nullable ColumnView table, Schema row) {
        if (Columns.marked(row, Columns.INFERRED)) {
            check(table, row, true);
        }
    }

    private static void check(@Nullable ColumnView column, Schema nullable, boolean top) {
        Schema type = Columns.withoutNull(nullable);
        if (type.getType() == Schema.Type.ARRAY) {
            check(column == null ? null : column.items(), type.getElementType(), false);
        } else if (type.getType() == Schema.Type.RECORD) {
            int room = room(column);
            for (Schema.Field field : type.getFields()) {
                String name = Columns.name(field);
                if (top && isAdded(name)) {
                    continue;
                }
                if ((column == null || !column.hasField(name)) && --room < 0) {
                    throw new SchemaConflictException("Column '" + name + "' would take its object past " + MAX_KEYS
                            + " keys. Make the object json or a map in column.types.");
                }
                check(column == null ? null : column.field(name), field.schema(), false);
            }
        }
    }

    /** The columns that the transform and the sink add always have a place. */
    public static boolean isAdded(String name) {
        return name.startsWith("__") && (name.equals(Columns.RESCUED) || ChangeColumns.isAdded(name));
    }
}
