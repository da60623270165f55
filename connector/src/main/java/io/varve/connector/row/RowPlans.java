package io.varve.connector.row;

import io.varve.connector.row.RowPlan.Deleted;
import io.varve.connector.row.column.Slot;
import io.varve.connector.row.value.Warnings;
import io.varve.converter.schema.SchemaCache;
import io.varve.row.schema.SchemaSize;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * The plans and row schemas of one table. Within a batch none is dropped, however schemas alternate, so their memory is
 * counted against the batch.
 */
final class RowPlans {
    /** Plans of up to this many fields in all are kept from one batch to the next. */
    private static final int KEPT_FIELDS = 4096;

    /** About the memory of a field's plan and Avro schema. An inferred field has a Connect schema too. */
    private static final int FIELD_BYTES = 400;

    private static final int INFERRED_FIELD_BYTES = 1500;

    /** What a schema and its plans take whatever its fields, counted in fields. */
    private static final int SCHEMA_FIELDS = 3;

    /** What a row's schema depends on. */
    private record SchemaKey(
            RowPlan plan, MetadataWriter metadata, @Nullable Slot key) {}

    private final RowOptions options;
    private final Warnings warnings;
    private final Map<Deleted, SchemaCache<RowPlan>> plans = new EnumMap<>(Deleted.class);
    private final Map<SchemaKey, Schema> schemas = new HashMap<>();
    private final Map<String, Schema> interned = new HashMap<>();
    private @Nullable SchemaKey lastLayout;
    private @Nullable Schema lastSchema;
    private long fields;
    private long newBytes;

    RowPlans(RowOptions options, Warnings warnings) {
        this.options = options;
        this.warnings = warnings;
    }

    /** The plans, by Connect schema, of rows that have this mark. */
    SchemaCache<RowPlan> marked(Deleted deleted) {
        return plans.computeIfAbsent(
                deleted,
                kind -> new SchemaCache<>(
                        type -> new RowPlan(type, options.part().column(), kind, options, warnings)));
    }

    /** Equal schemas are one object. */
    @SuppressWarnings("ReferenceEquality")
    Schema schemaOf(RowPlan plan, MetadataWriter metadata, @Nullable Slot key) {
        SchemaKey last = lastLayout;
        if (lastSchema == null
                || last == null
                || last.plan() != plan
                || last.metadata() != metadata
                || last.key() != key) {
            SchemaKey layout = new SchemaKey(plan, metadata, key);
            Schema schema = schemas.computeIfAbsent(layout, this::build);
            lastLayout = layout;
            lastSchema = schema;
        }
        return lastSchema;
    }

    /** The row schema for a Connect schema that is only asked about. Nothing of it is kept. */
    Schema trial(
            org.apache.kafka.connect.data.Schema type, Deleted deleted, MetadataWriter metadata, @Nullable Slot key) {
        return new RowPlan(type, options.part().column(), deleted, options, warnings).schema(metadata.members(key));
    }

    private Schema build(SchemaKey layout) {
        Schema built = layout.plan().schema(layout.metadata().members(layout.key()));
        long count = SCHEMA_FIELDS + (long) SchemaSize.fields(built);
        fields += count;
        newBytes += count * (layout.plan().isInferred() ? INFERRED_FIELD_BYTES : FIELD_BYTES);
        return interned.computeIfAbsent(built.toString(), text -> built);
    }

    /** About the memory of what was compiled since the last call. */
    long takeNewBytes() {
        long bytes = newBytes;
        newBytes = 0;
        return bytes;
    }

    /** Returns whether it has dropped the plans, as it does if they are many. */
    boolean trim() {
        if (fields <= KEPT_FIELDS) {
            return false;
        }
        fields = 0;
        plans.values().forEach(SchemaCache::clear);
        schemas.clear();
        interned.clear();
        lastLayout = null;
        return true;
    }
}
