package io.varve.row.schema;

import java.util.Objects;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Grows a table's schema so that it holds the rows of another. A table only ever gains: a row schema that was once
 * merged can be written under every later schema of the table. The rules are in docs/reference/schemas.md.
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
        SchemaDraft draft = new SchemaDraft(table);
        draft.merge(row, policy);
        return Objects.requireNonNull(draft.schema());
    }

    /** The schema with an id on each field; the same object if all have one. */
    public static Schema withIds(Schema table) {
        SchemaDraft draft = new SchemaDraft(table);
        draft.assignIds();
        return Objects.requireNonNull(draft.schema());
    }
}
