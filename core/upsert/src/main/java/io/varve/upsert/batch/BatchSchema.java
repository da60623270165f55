package io.varve.upsert.batch;

import io.varve.cdc.ChangeColumns;
import io.varve.common.UserException;
import io.varve.row.Columns;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaConflictException;
import io.varve.row.schema.SchemaDraft;
import io.varve.table.TableState;
import io.varve.upsert.files.TableColumns;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.jspecify.annotations.Nullable;

/** The columns and the key that a table needs for a batch. */
public final class BatchSchema {
    /** Merging it adds the column, and lets all others be NULL. */
    static final Schema ONLY_POSITION = SchemaBuilder.record("Row")
            .fields()
            .optionalString(ChangeColumns.POSITION)
            .endRecord();

    private final @Nullable List<String> key;
    private final OnConflict policy;
    private final List<Schema> rows = new ArrayList<>();

    public BatchSchema(Batch batch, OnConflict policy) {
        this.key = batch.key();
        this.policy = policy;
        for (Batch.RowSchema row : batch.records().schemas()) {
            ChangeShape shape = new ChangeShape(row.schema());
            rows.add(
                    row.ofTombstones()
                            ? ColumnPicker.schemaOf(row.schema(), shape.identity(Objects.requireNonNull(key)))
                            : shape.storedSchema());
        }
    }

    /** Whether the batch needs no columns, as when it has only a truncate. */
    public boolean isEmpty() {
        return rows.isEmpty();
    }

    /**
     * The table's columns with the batch's merged in.
     *
     * @throws UserException if a type or the key is not the table's
     */
    public TableColumns mergedInto(TableState state) {
        List<String> own = Objects.requireNonNull(key);
        if (state.schema() != null && !isSameKey(own, state.key())) {
            throw new UserException("The table's key is " + state.key() + ", but the records' is " + own
                    + ". A key cannot change. Set upsert.key back, or load a new snapshot into a new table.");
        }
        SchemaDraft draft = new SchemaDraft(state.schema());
        try {
            rows.forEach(row -> draft.merge(row, policy));
            draft.merge(ONLY_POSITION, policy);
        } catch (SchemaConflictException e) {
            throw new UserException(String.valueOf(e.getMessage()), e);
        }
        draft.assignIds();
        Schema merged = Objects.requireNonNull(draft.schema());
        merged.getFields().forEach(column -> requireNoSecondKeyColumn(column, own));
        return TableColumns.of(merged, state.schema() == null ? own : state.key());
    }

    private static void requireNoSecondKeyColumn(Schema.Field column, List<String> key) {
        String source = column.getProp(Columns.SOURCE);
        if (key.stream()
                .anyMatch(name -> name.equalsIgnoreCase(source) && !name.equalsIgnoreCase(Columns.name(column)))) {
            throw new UserException("The type of '" + source + "' has changed to one that its column cannot hold, and a"
                    + " column of the key cannot be continued in a new one. Cast it to the column's type with"
                    + " column.types, or load a new snapshot into a new table.");
        }
    }

    /** Whether two lists name the same columns, in any order and letter case. */
    public static boolean isSameKey(List<String> one, List<String> other) {
        Set<String> names = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        names.addAll(one);
        return names.size() == other.size() && names.containsAll(other);
    }
}
