package io.varve.connector.row;

import io.varve.cdc.ChangeColumns;
import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.connector.row.RowOptions.Part;
import io.varve.connector.row.RowPlan.Deleted;
import io.varve.connector.row.column.RecordNames;
import io.varve.connector.row.column.Slot;
import io.varve.connector.row.column.TypeMapper;
import io.varve.connector.row.rescue.RescuedFields;
import io.varve.connector.row.rescue.SchemaJudge;
import io.varve.connector.row.rescue.StructRescue;
import io.varve.connector.row.schemaless.SchemalessValues;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.RowLimits;
import io.varve.connector.row.value.TypedValue;
import io.varve.connector.row.value.Warnings;
import io.varve.converter.schema.SchemaCache;
import io.varve.formats.FileFormat;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.ColumnView;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaDraft;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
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
public final class RowEncoder {
    private static final Schema NO_COLUMNS = SchemaBuilder.struct().name("Row").build();
    private static final Schema HEADER = SchemaBuilder.struct()
            .field("key", Schema.STRING_SCHEMA)
            .field("value", Schema.OPTIONAL_STRING_SCHEMA)
            .build();
    private static final Schema HEADERS = SchemaBuilder.array(HEADER).build();

    private final String table;
    private final RowOptions options;
    private final AvroOutput out = RowLimits.newBuffer();
    private final MetadataWriter metadata;
    private final MetadataWriter metadataWithKey;
    private final SchemalessValues schemaless;
    private final VerbatimRows verbatim;
    private final KeyNames keyNames = new KeyNames();
    private final RowPlans plans;
    private final Deleted rowMark;
    private final SchemaCache<RowPlan> rowPlans;
    private final Warnings warnings;
    private final @Nullable RescuedFields rescued;

    private @Nullable StructRescue structRescue;

    private org.apache.avro.Schema schema;
    private List<String> key = List.of();
    private SchemaDraft tableSchema = new SchemaDraft(null);

    public RowEncoder(String table, RowOptions options) {
        this.table = table;
        this.options = options;
        this.warnings = new Warnings(table);
        this.rescued = options.rescues() ? new RescuedFields(warnings) : null;
        this.metadata = new MetadataWriter(options.metadata(), options, warnings, rescued);
        Set<MetadataColumn> withKey = new HashSet<>(options.metadata());
        withKey.add(MetadataColumn.KEY);
        this.metadataWithKey = new MetadataWriter(withKey, options, warnings, rescued);
        boolean marksRows = options.writeTombstones()
                && options.part() == Part.VALUE
                && options.types() != RowOptions.Types.CONFLUENT;
        Set<String> added = new HashSet<>(marksRows ? Set.of(ChangeColumns.DELETED) : Set.of());
        (options.writeTombstones() ? withKey : options.metadata()).forEach(column -> added.add(column.column()));
        if (options.rescues()) {
            added.add(Columns.RESCUED);
        }
        this.schemaless = new SchemalessValues(options, added, warnings);
        this.plans = new RowPlans(options, warnings);
        this.rowMark = marksRows ? Deleted.FALSE : Deleted.NO_COLUMN;
        this.rowPlans = plans.marked(rowMark);
        this.verbatim = new VerbatimRows(options);
        this.schema = verbatim.schema();
    }

    /**
     * Makes the record's row. Declared types and the rescue of values are the work of a {@link RowFitter}.
     *
     * @throws DataException with the column, the cause and the remedy, if the record cannot be written
     */
    public void encode(SinkRecord record) {
        encode(record, record, null);
    }

    /**
     * @param content the record with the values that its row is to have; the metadata columns tell of {@code record}
     * @param rescue takes the fields that the table cannot hold; without it they are refused
     */
    void encode(SinkRecord record, SinkRecord content, @Nullable RescuedFields rescue) {
        release();
        try {
            noteKey(keyNames.of(record));
            switch (options.part()) {
                case VALUE -> encodeValue(record, content, rescue);
                case KEY -> encodePart(record, record.keySchema(), record.key(), null);
                case HEADERS -> encodePart(record, HEADERS, headers(record), null);
            }
        } catch (RuntimeException e) {
            release();
            schemaless.forgetNewest();
            throw refusal(e);
        }
    }

    DataException refusal(RuntimeException cause) {
        BadValueException fault = BadValueException.from(cause);
        String column = fault.column().isEmpty() ? "" : ", column " + BadValueException.brief(fault.column());
        return new DataException("In table " + table + column + ": " + fault.getMessage(), fault.getCause());
    }

    /** A schemaless map as a struct of {@code file.schema}, if there is one. Anything else comes back as it is. */
    Object withGivenSchema(Object fields, boolean isKey, @Nullable RescuedFields rescue) {
        if (options.givenSchema() == null || !(fields instanceof Map<?, ?> map)) {
            return fields;
        }
        return Objects.requireNonNull((isKey ? schemaless.typeKey(map, rescue) : schemaless.type(map, rescue)).value());
    }

    /** Names who is asked about conflicts, and returns where rescued fields are noted. Null if the table rescues none. */
    @Nullable
    RescuedFields rescueBy(SchemaJudge judge) {
        if (rescued != null) {
            structRescue = new StructRescue(
                    judge,
                    field -> new TypeMapper(options, new RecordNames(""), column -> {})
                            .field(field.name(), field.schema(), field.schema().isOptional()));
            structRescue.follow(tableSchema);
        }
        return rescued;
    }

    public Warnings warnings() {
        return warnings;
    }

    /** An Avro record. Records of equal schemas get the same object until {@link #endBatch}. */
    public org.apache.avro.Schema schema() {
        return schema;
    }

    /** The row is the first {@link #length} of these. The array is used again for the next row. */
    public byte[] bytes() {
        return out.array();
    }

    public int length() {
        return out.size();
    }

    /** Says that the bytes have been copied, so that a table whose last row was huge does not keep room for it. */
    public void release() {
        out.trim(RowLimits.KEPT_BYTES);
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
        if (structRescue != null) {
            structRescue.follow(schema);
        }
    }

    /** About the memory of the plans that were compiled since the last call. They are kept until {@link #endBatch}. */
    public long takeNewPlanBytes() {
        return plans.takeNewBytes();
    }

    /** Drops the plans if they are many. Within a batch none is dropped, however schemas alternate. */
    public void endBatch() {
        if (structRescue != null) {
            structRescue.forget();
        }
        if (plans.trim()) {
            schemaless.forgetSchemas();
            metadata.forgetSchemas();
            metadataWithKey.forgetSchemas();
        }
    }

    private void encodeValue(SinkRecord record, SinkRecord content, @Nullable RescuedFields rescue) {
        if (record.value() != null) {
            encodePart(record, content.valueSchema(), content.value(), rescue);
        } else if (options.writeTombstones() && options.format() != FileFormat.BYTES) {
            encodeTombstone(record, content.key(), rescue);
        } else {
            throw new BadValueException("it is a tombstone, with no value to write. Set on.tombstone=skip"
                    + (options.format() == FileFormat.BYTES ? "." : " or write."));
        }
    }

    private void encodePart(
            SinkRecord record, @Nullable Schema declared, @Nullable Object value, @Nullable RescuedFields rescue) {
        Schema type = value instanceof Struct struct ? struct.schema() : declared;
        if (options.format() == FileFormat.BYTES) {
            verbatim.writeRaw(value, out);
            noteSchema(verbatim.schema());
        } else if (type != null) {
            encodeTyped(record, rowPlans, rowMark, type, value, rescue);
        } else if (keepsJson()) {
            encodeJson(record, value, false, metadata);
        } else if (value == null) {
            throw new BadValueException(
                    "the record has no " + options.part().column() + " to write. Filter such records out.");
        } else {
            TypedValue typed = schemaless.type(value, rescue);
            encodeTyped(record, rowPlans, rowMark, typed.schema(), typed.value(), rescue);
        }
    }

    /** Like the other fields that each record sets, it is stored only if it differs: under G1 a store costs a fence. */
    @SuppressWarnings("ReferenceEquality")
    private void noteKey(List<String> names) {
        if (key != names) {
            key = names;
        }
    }

    @SuppressWarnings("ReferenceEquality")
    private void noteSchema(org.apache.avro.Schema rowSchema) {
        if (schema != rowSchema) {
            schema = rowSchema;
        }
    }

    private boolean keepsJson() {
        return options.format() == FileFormat.JSON && (options.givenSchema() == null || options.part() != Part.VALUE);
    }

    /** A key with fields gives those columns. Any other key has no name of its own, and is written as metadata. */
    private void encodeTombstone(SinkRecord record, @Nullable Object key, @Nullable RescuedFields rescue) {
        // A tombstone says nothing of its table's rows, so it takes after the table.
        ColumnView columns = tableSchema.view();
        ColumnView deleted = columns == null ? null : columns.field(ChangeColumns.DELETED);
        boolean typedRows = columns != null && columns.field(VerbatimRows.JSON_COLUMN) == null;
        Deleted mark = deleted != null && deleted.type().getType() == org.apache.avro.Schema.Type.STRING
                ? Deleted.TRUE_AS_TEXT
                : Deleted.TRUE;
        SchemaCache<RowPlan> tombstones = plans.marked(mark);
        if (key instanceof Struct struct) {
            encodeTyped(record, tombstones, mark, struct.schema(), struct, rescue);
        } else if (key instanceof Map<?, ?> map && record.keySchema() == null && keepsJson() && !typedRows) {
            encodeJson(record, map, true, metadata);
        } else if (key instanceof Map<?, ?> map && record.keySchema() == null) {
            TypedValue typed = schemaless.typeKey(map, rescue);
            encodeTyped(record, tombstones, mark, typed.schema(), typed.value(), rescue);
        } else if (keepsJson() && !typedRows) {
            encodeJson(record, Map.of(), true, metadataWithKey);
        } else {
            encodeRow(record, tombstones.get(NO_COLUMNS), new Struct(NO_COLUMNS), metadataWithKey);
        }
    }

    /** @param marked the plans of rows that have {@code mark} */
    private void encodeTyped(
            SinkRecord record,
            SchemaCache<RowPlan> marked,
            Deleted mark,
            Schema type,
            @Nullable Object value,
            @Nullable RescuedFields rescue) {
        if (rescue == null || structRescue == null || !(value instanceof Struct fields)) {
            encodeRow(record, marked.get(type), value, metadata);
            return;
        }
        Slot keySlot = metadata.keySlot(record);
        StructRescue.Row row = new StructRescue.Row() {
            @Override
            public org.apache.avro.Schema schema(Schema struct) {
                return plans.schemaOf(marked.get(struct), metadata, keySlot);
            }

            @Override
            public org.apache.avro.Schema trialSchema(Schema struct) {
                return plans.trial(struct, mark, metadata, keySlot);
            }

            @Override
            public void write(Struct struct) {
                release();
                encodeRow(record, marked.get(struct.schema()), struct, metadata);
            }
        };
        structRescue.write(fields, row, rescue);
    }

    private void encodeRow(SinkRecord record, RowPlan plan, @Nullable Object value, MetadataWriter added) {
        Slot keySlot = added.keySlot(record);
        noteSchema(plans.schemaOf(plan, added, keySlot));
        plan.write(value, out);
        added.write(record, keySlot, out);
        if (out.size() == 0) {
            // Every column takes a byte at least, so this row has only the placeholder.
            out.writeLong(0);
        }
    }

    private void encodeJson(SinkRecord record, @Nullable Object value, boolean tombstone, MetadataWriter added) {
        verbatim.writeJson(record, value, tombstone, added, out);
        noteSchema(verbatim.schema());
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
}
