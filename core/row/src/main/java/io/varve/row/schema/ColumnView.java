package io.varve.row.schema;

import io.varve.row.schema.DraftType.Column;
import io.varve.row.schema.FieldMatcher.Names;
import java.util.List;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** A read-only view of one type in a {@link SchemaDraft}, apart from whether it takes NULL. */
public final class ColumnView {
    private final DraftType shape;

    ColumnView(DraftType shape) {
        this.shape = shape;
    }

    /** Gives the kind of type and its properties. The types inside it are those of {@link #field} and {@link #items}. */
    public Schema type() {
        return shape.model;
    }

    /** Whether the table's log has this type here, so that no other writer can give the column another. */
    public boolean isStored() {
        return shape.stored;
    }

    /** The names of a record's columns. */
    public List<String> names() {
        return shape.columns.all.stream().map(column -> column.names.name()).toList();
    }

    /** The column that has this name both in the table and in rows, so never one such as {@code price__2}. */
    public @Nullable ColumnView field(String name) {
        Column column = shape.columns.byName.get(name);
        return column != null && column.names.source().equals(name) ? new ColumnView(column.shape) : null;
    }

    /** Whether a record has a column that goes by this name, in any letter case. */
    public boolean hasField(String name) {
        return shape.columns.byName.containsKey(name)
                || !shape.columns.matcher.related(Names.of(name)).isEmpty();
    }

    /** The table's spelling of a name that differs from just one column's in letter case; otherwise the name itself. */
    public String spelling(String name) {
        List<Integer> related =
                shape.columns.byName.containsKey(name) ? List.of() : shape.columns.matcher.related(Names.of(name));
        String column = related.size() == 1
                ? shape.columns.all.get(related.get(0)).names.name()
                : name;
        return column.equalsIgnoreCase(name) ? column : name;
    }

    public int fieldCount() {
        return shape.columns.all.size();
    }

    /** An array's items. */
    public @Nullable ColumnView items() {
        return shape.type() == Schema.Type.ARRAY ? new ColumnView(shape.inner.get(0)) : null;
    }
}
