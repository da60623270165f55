package io.varve.formats;

import io.varve.formats.row.SchemaDraft;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Grows a table's schema so that it holds the rows of another. A table only ever gains: a row schema that was once
 * merged can be written under every later schema of the table. The rules are in docs/schemas.md.
 */
public final class SchemaMerge {
    /** The most fields that a table may have, nested ones included. */
    public static final int MAX_COLUMNS = 10_000;

    private SchemaMerge() {}

    /**
     * The table's schema with the row's merged in; the same object if that changes nothing. New fields have no id.
     *
     * @throws SchemaConflictException if the policy refuses a type, or the table would pass {@link #MAX_COLUMNS}
     */
    public static Schema merge(@Nullable Schema table, Schema row, OnConflict policy) {
        if (row.getType() != Schema.Type.RECORD) {
            throw new IllegalArgumentException("A row schema must be a record, not " + row.getType());
        }
        return table == null ? SchemaDraft.first(row) : new SchemaDraft(table).merge(row, policy);
    }

    /** The schema with an id on each field; the same object if all have one. */
    public static Schema withIds(Schema table) {
        return new SchemaDraft(table).withIds();
    }
}
