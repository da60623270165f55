package io.varve.connector.row;

import io.varve.connector.row.RecordNames.Member;
import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.connector.row.RowOptions.Part;
import io.varve.connector.row.RowPlan.Deleted;
import io.varve.converter.schema.SchemaCache;
import io.varve.formats.FileFormat;
import io.varve.row.Columns;
import io.varve.row.schema.ColumnView;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaDraft;
import io.varve.row.schema.SchemaMerge;
import io.varve.row.schema.SchemaSize;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.avro.Schema.Type;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Values;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.header.Header;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/**
 * Turns one table's records into rows, one at a time and on one thread. After {@link #encode}, the other methods tell
 * of that record's row, until the next call.
 */
@SuppressWarnings("BadImport") // Avro and Connect each have a Schema, so only one's Type can be qualified briefly
public final class RowEncoder {
    public static final int MAX_ROW_BYTES = 64 << 20;
    public static final int MAX_DEPTH = 64;

    static final int MAX_COLUMNS = SchemaMerge.MAX_COLUMNS;

    private static final int KEPT_KEY_SCHEMAS = 64;

    /** Plans of up to this many fields in all are kept from one batch to the next. */
    private static final int KEPT_FIELDS = 4096;

    /** About the memory of a field's plan and Avro schema. An inferred field has a Connect schema too. */
    private static final int FIELD_BYTES = 400;

    private static final int INFERRED_FIELD_BYTES = 1500;

    /** What a schema and its plans take whatever its fields, counted in fields. */
    private static final int SCHEMA_FIELDS = 3;

    private static final String JSON_COLUMN = "__json";
    private static final Schema NO_COLUMNS = SchemaBuilder.struct().name("Row").build();
    private static final Schema HEADER = SchemaBuilder.struct()
            .field("key", Schema.STRING_SCHEMA)
            .field("value", Schema.OPTIONAL_STRING_SCHEMA)
            .build();
    private static final Schema HEADERS = SchemaBuilder.array(HEADER).build();

    /** What a row's schema depends on. */
    private record Layout(
            RowPlan plan, MetadataWriter metadata, @Nullable Slot key) {}

    private final String table;
    private final RowOptions options;
    private final String partName;
    private final RowBytes out = new RowBytes();
    private final Warnings warnings;
    private final MetadataWriter metadata;
    private final MetadataWriter metadataWithKey;
    private final SchemalessValues schemaless;
    private final JsonText json = new JsonText();
    private final Map<Deleted, SchemaCache<RowPlan>> plans = new EnumMap<>(Deleted.class);
    private final SchemaCache<RowPlan> rowPlans;
    private final SchemaCache<List<String>> keyNames = new SchemaCache<>(
            KEPT_KEY_SCHEMAS, key -> key.fields().stream().map(Field::name).toList());
    private final Map<Layout, org.apache.avro.Schema> layouts = new HashMap<>();
    private final Map<String, org.apache.avro.Schema> interned = new HashMap<>();
    /** The schema of rows that are finished bytes: a raw value, or a line of JSON. */
    private final org.apache.avro.Schema verbatim;

    private @Nullable Layout layout;
    private org.apache.avro.Schema layoutSchema;
    private org.apache.avro.Schema schema;
    private List<String> key = List.of();
    private SchemaDraft tableSchema = new SchemaDraft(null);
    private long compiledFields;
    private long newPlanBytes;

    public RowEncoder(String table, RowOptions options) {
        this.table = table;
        this.options = options;
        this.partName = options.part().name().toLowerCase(Locale.ROOT);
        this.warnings = new Warnings(table);
        this.metadata = new MetadataWriter(options.metadata(), options, warnings);
        Set<MetadataColumn> withKey = new HashSet<>(options.metadata());
        withKey.add(MetadataColumn.KEY);
        this.metadataWithKey = new MetadataWriter(withKey, options, warnings);
        boolean marksRows = options.writeTombstones()
                && options.part() == Part.VALUE
                && options.types() != RowOptions.Types.CONFLUENT;
        Set<String> added = new HashSet<>(marksRows ? Set.of(RowPlan.DELETED) : Set.of());
        (options.writeTombstones() ? withKey : options.metadata()).forEach(column -> added.add(column.column()));
        this.schemaless = new SchemalessValues(options, added, warnings);
        this.rowPlans = plans(marksRows ? Deleted.FALSE : Deleted.NO_COLUMN);
        this.verbatim = verbatimSchema(options.format());
        this.layoutSchema = verbatim;
        this.schema = verbatim;
    }

    /**
     * Makes the record's row.
     *
     * @throws DataException with the column, the cause and the remedy, if the record cannot be written
     */
    public void encode(SinkRecord record) {
        out.clear();
        try {
            noteKey(keyNames(record));
            switch (options.part()) {
                case VALUE -> encodeValue(record);
                case KEY -> encodePart(record, record.keySchema(), record.key());
                case HEADERS -> encodePart(record, HEADERS, headers(record));
            }
        } catch (RuntimeException e) {
            out.clear();
            schemaless.forgetNewest();
            Unwritable fault = Unwritable.from(e);
            String column = fault.column().isEmpty() ? "" : ", column " + Unwritable.brief(fault.column());
            throw new DataException("In table " + table + column + ": " + fault.getMessage(), fault.getCause());
        }
    }

    /** An Avro record. Records of equal schemas get the same object until {@link #endBatch}. */
    public org.apache.avro.Schema schema() {
        return schema;
    }

    /** The row is the first {@link #length} of these. The array is used again for the next row. */
    public byte[] bytes() {
        return out.bytes();
    }

    public int length() {
        return out.length();
    }

    /** Says that the bytes have been copied, so that a table whose last row was huge does not keep room for it. */
    public void release() {
        out.clear();
    }

    /** The names of the fields of the record's key; empty if it has none. */
    public List<String> key() {
        return key;
    }

    /**
     * Gives the table's schema, which the caller goes on merging rows into. It is all that a row depends on besides its
     * record, so a record that is refused leaves no trace.
     */
    public void follow(SchemaDraft schema, OnConflict policy) {
        tableSchema = schema;
        schemaless.follow(schema, policy);
    }

    /** About the memory of the plans that were compiled since the last call. They are kept until {@link #endBatch}. */
    public long takeNewPlanBytes() {
        long bytes = newPlanBytes;
        newPlanBytes = 0;
        return bytes;
    }

    /** Drops the plans if they are many. Within a batch none is dropped, however schemas alternate. */
    public void endBatch() {
        if (compiledFields > KEPT_FIELDS) {
            compiledFields = 0;
            plans.values().forEach(SchemaCache::clear);
            layouts.clear();
            interned.clear();
            layout = null;
            schemaless.forgetSchemas();
            metadata.forgetSchemas();
            metadataWithKey.forgetSchemas();
        }
    }

    private void encodeValue(SinkRecord record) {
        if (record.value() != null) {
            encodePart(record, record.valueSchema(), record.value());
        } else if (options.writeTombstones() && options.format() != FileFormat.BYTES) {
            encodeTombstone(record);
        } else {
            throw new Unwritable("it is a tombstone, with no value to write. Set on.tombstone=skip"
                    + (options.format() == FileFormat.BYTES ? "." : " or write."));
        }
    }

    private void encodePart(SinkRecord record, @Nullable Schema declared, @Nullable Object value) {
        Schema type = value instanceof Struct struct ? struct.schema() : declared;
        if (options.format() == FileFormat.BYTES) {
            encodeRaw(value);
        } else if (type != null) {
            encodeRow(record, rowPlans.get(type), value, metadata);
        } else if (keepsJson()) {
            encodeJson(record, value, false);
        } else if (value == null) {
            throw new Unwritable("the record has no " + partName + " to write. Filter such records out.");
        } else {
            Typed typed = schemaless.type(value);
            encodeRow(record, rowPlans.get(typed.schema()), typed.value(), metadata);
        }
    }

    /** Like the other fields that each record sets, it is stored only if it differs: under G1 a store costs a fence. */
    @SuppressWarnings("ReferenceEquality")
    private void noteKey(List<String> names) {
        if (key != names) {
            requireShortKey(names);
            key = names;
        }
    }

    /** The names go into the table's log. */
    private static void requireShortKey(List<String> names) {
        long length = 0;
        for (int i = 0; i < names.size(); i++) {
            length += names.get(i).length() + 1;
        }
        if (length > SchemaSize.MAX_NAME_LENGTH) {
            throw new Unwritable("the names of its key's fields have over " + SchemaSize.MAX_NAME_LENGTH
                    + " characters in all. Read keys with StringConverter, or use a smaller key.");
        }
    }

    private boolean keepsJson() {
        return options.format() == FileFormat.JSON && (options.givenSchema() == null || options.part() != Part.VALUE);
    }

    /** A key with fields gives those columns. Any other key has no name of its own, and is written as metadata. */
    private void encodeTombstone(SinkRecord record) {
        // A tombstone says nothing of its table's rows, so it takes after the table.
        ColumnView columns = tableSchema.view();
        ColumnView deleted = columns == null ? null : columns.field(RowPlan.DELETED);
        boolean typedRows = columns != null && columns.field(JSON_COLUMN) == null;
        SchemaCache<RowPlan> tombstones =
                plans(deleted != null && deleted.type().getType() == Type.STRING ? Deleted.TRUE_AS_TEXT : Deleted.TRUE);
        if (record.key() instanceof Struct struct) {
            encodeRow(record, tombstones.get(struct.schema()), struct, metadata);
        } else if (record.key() instanceof Map<?, ?> map && record.keySchema() == null && keepsJson() && !typedRows) {
            encodeJson(record, map, true);
        } else if (record.key() instanceof Map<?, ?> map && record.keySchema() == null) {
            Typed typed = schemaless.typeKey(map);
            encodeRow(record, tombstones.get(typed.schema()), typed.value(), metadata);
        } else if (keepsJson() && !typedRows) {
            Map<Object, @Nullable Object> line = new LinkedHashMap<>();
            line.put(RowPlan.DELETED, true);
            metadataWithKey.addTo(line, record);
            writeLine(line);
        } else {
            encodeRow(record, tombstones.get(NO_COLUMNS), new Struct(NO_COLUMNS), metadataWithKey);
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private void encodeRow(SinkRecord record, RowPlan plan, @Nullable Object value, MetadataWriter added) {
        Slot keySlot = added.keySlot(record);
        org.apache.avro.Schema rowSchema = schemaOf(plan, added, keySlot);
        if (schema != rowSchema) {
            schema = rowSchema;
        }
        plan.write(value, out);
        added.write(record, keySlot, out);
        if (out.length() == 0) {
            // Every column takes a byte at least, so this row has only the placeholder.
            out.writeLong(0);
        }
    }

    private void encodeRaw(@Nullable Object value) {
        if (value instanceof String text) {
            out.writeString(text);
        } else if (value instanceof byte[] || value instanceof ByteBuffer) {
            out.writeBytes(RowBytes.bytesOf(value));
        } else {
            throw new Unwritable("a bytes file takes a " + partName + " that is bytes or text."
                    + " Use ByteArrayConverter, or another file.format.");
        }
        schema = verbatim;
    }

    private void encodeJson(SinkRecord record, @Nullable Object value, boolean tombstone) {
        if (metadata.isEmpty() && !tombstone) {
            writeLine(value);
            return;
        }
        Map<Object, @Nullable Object> line = new LinkedHashMap<>();
        if (value instanceof Map<?, ?> map) {
            line.putAll(map);
        } else {
            line.put(partName, value);
        }
        if (tombstone) {
            RowPlan.putMovingAside(line, RowPlan.DELETED, true);
        }
        metadata.addTo(line, record);
        writeLine(line);
    }

    private void writeLine(@Nullable Object value) {
        json.write(null, value, 0, out);
        schema = verbatim;
    }

    @SuppressWarnings("ReferenceEquality")
    private org.apache.avro.Schema schemaOf(RowPlan plan, MetadataWriter added, @Nullable Slot keySlot) {
        if (layout != null && layout.plan() == plan && layout.metadata() == added && layout.key() == keySlot) {
            return layoutSchema;
        }
        Layout next = new Layout(plan, added, keySlot);
        org.apache.avro.Schema found = layouts.get(next);
        if (found == null) {
            org.apache.avro.Schema built = plan.schema(added.members(keySlot));
            found = interned.computeIfAbsent(built.toString(), text -> built);
            int fields = SCHEMA_FIELDS + SchemaSize.fields(found);
            compiledFields += fields;
            newPlanBytes += (long) fields * (plan.isInferred() ? INFERRED_FIELD_BYTES : FIELD_BYTES);
            layouts.put(next, found);
        }
        layout = next;
        layoutSchema = found;
        return found;
    }

    private SchemaCache<RowPlan> plans(Deleted deleted) {
        return plans.computeIfAbsent(
                deleted, kind -> new SchemaCache<>(type -> new RowPlan(type, partName, kind, options, warnings)));
    }

    private List<String> keyNames(SinkRecord record) {
        if (record.key() instanceof Struct struct) {
            return keyNames.get(struct.schema());
        }
        if (record.key() instanceof Map<?, ?> map && record.keySchema() == null) {
            return map.keySet().stream().map(Objects::toString).sorted().toList();
        }
        return List.of();
    }

    private static List<Struct> headers(SinkRecord record) {
        List<Struct> headers = new ArrayList<>();
        for (Header header : record.headers()) {
            headers.add(new Struct(HEADER)
                    .put("key", header.key())
                    .put("value", Values.convertToString(header.schema(), header.value())));
        }
        return headers;
    }

    /** The JSON column has a name of its own, so that it never meets a typed row's column in the table's schema. */
    private static org.apache.avro.Schema verbatimSchema(FileFormat format) {
        boolean json = format == FileFormat.JSON;
        org.apache.avro.Schema content = org.apache.avro.Schema.create(json ? Type.STRING : Type.BYTES);
        org.apache.avro.Schema row =
                RecordNames.record("Row", List.of(new Member(json ? JSON_COLUMN : "value", content)));
        if (json) {
            content.addProp(Columns.JSON, true);
            row.getFields().get(0).addProp(Columns.BARE, true);
        }
        return row;
    }
}
