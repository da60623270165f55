package io.varve.connector.row;

import io.varve.cdc.ChangeColumns;
import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.connector.row.RowOptions.Part;
import io.varve.connector.row.RowPlan.Deleted;
import io.varve.connector.row.column.Slot;
import io.varve.connector.row.schemaless.SchemalessValues;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.RowLimits;
import io.varve.connector.row.value.TypedValue;
import io.varve.connector.row.value.Warnings;
import io.varve.converter.schema.SchemaCache;
import io.varve.formats.FileFormat;
import io.varve.row.binary.AvroOutput;
import io.varve.row.schema.ColumnView;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaDraft;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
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
    private final SchemaCache<RowPlan> rowPlans;

    private org.apache.avro.Schema schema;
    private List<String> key = List.of();
    private SchemaDraft tableSchema = new SchemaDraft(null);

    public RowEncoder(String table, RowOptions options) {
        this.table = table;
        this.options = options;
        Warnings warnings = new Warnings(table);
        this.metadata = new MetadataWriter(options.metadata(), options, warnings);
        Set<MetadataColumn> withKey = new HashSet<>(options.metadata());
        withKey.add(MetadataColumn.KEY);
        this.metadataWithKey = new MetadataWriter(withKey, options, warnings);
        boolean marksRows = options.writeTombstones()
                && options.part() == Part.VALUE
                && options.types() != RowOptions.Types.CONFLUENT;
        Set<String> added = new HashSet<>(marksRows ? Set.of(ChangeColumns.DELETED) : Set.of());
        (options.writeTombstones() ? withKey : options.metadata()).forEach(column -> added.add(column.column()));
        this.schemaless = new SchemalessValues(options, added, warnings);
        this.plans = new RowPlans(options, warnings);
        this.rowPlans = plans.marked(marksRows ? Deleted.FALSE : Deleted.NO_COLUMN);
        this.verbatim = new VerbatimRows(options);
        this.schema = verbatim.schema();
    }

    /**
     * Makes the record's row.
     *
     * @throws DataException with the column, the cause and the remedy, if the record cannot be written
     */
    public void encode(SinkRecord record) {
        release();
        try {
            noteKey(keyNames.of(record));
            switch (options.part()) {
                case VALUE -> encodeValue(record);
                case KEY -> encodePart(record, record.keySchema(), record.key());
                case HEADERS -> encodePart(record, HEADERS, headers(record));
            }
        } catch (RuntimeException e) {
            release();
            schemaless.forgetNewest();
            BadValueException fault = BadValueException.from(e);
            String column = fault.column().isEmpty() ? "" : ", column " + BadValueException.brief(fault.column());
            throw new DataException("In table " + table + column + ": " + fault.getMessage(), fault.getCause());
        }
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
    }

    /** About the memory of the plans that were compiled since the last call. They are kept until {@link #endBatch}. */
    public long takeNewPlanBytes() {
        return plans.takeNewBytes();
    }

    /** Drops the plans if they are many. Within a batch none is dropped, however schemas alternate. */
    public void endBatch() {
        if (plans.trim()) {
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
            throw new BadValueException("it is a tombstone, with no value to write. Set on.tombstone=skip"
                    + (options.format() == FileFormat.BYTES ? "." : " or write."));
        }
    }

    private void encodePart(SinkRecord record, @Nullable Schema declared, @Nullable Object value) {
        Schema type = value instanceof Struct struct ? struct.schema() : declared;
        if (options.format() == FileFormat.BYTES) {
            verbatim.writeRaw(value, out);
            noteSchema(verbatim.schema());
        } else if (type != null) {
            encodeRow(record, rowPlans.get(type), value, metadata);
        } else if (keepsJson()) {
            encodeJson(record, value, false, metadata);
        } else if (value == null) {
            throw new BadValueException(
                    "the record has no " + options.part().column() + " to write. Filter such records out.");
        } else {
            TypedValue typed = schemaless.type(value);
            encodeRow(record, rowPlans.get(typed.schema()), typed.value(), metadata);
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
    private void encodeTombstone(SinkRecord record) {
        // A tombstone says nothing of its table's rows, so it takes after the table.
        ColumnView columns = tableSchema.view();
        ColumnView deleted = columns == null ? null : columns.field(ChangeColumns.DELETED);
        boolean typedRows = columns != null && columns.field(VerbatimRows.JSON_COLUMN) == null;
        SchemaCache<RowPlan> tombstones = plans.marked(
                deleted != null && deleted.type().getType() == org.apache.avro.Schema.Type.STRING
                        ? Deleted.TRUE_AS_TEXT
                        : Deleted.TRUE);
        if (record.key() instanceof Struct struct) {
            encodeRow(record, tombstones.get(struct.schema()), struct, metadata);
        } else if (record.key() instanceof Map<?, ?> map && record.keySchema() == null && keepsJson() && !typedRows) {
            encodeJson(record, map, true, metadata);
        } else if (record.key() instanceof Map<?, ?> map && record.keySchema() == null) {
            TypedValue typed = schemaless.typeKey(map);
            encodeRow(record, tombstones.get(typed.schema()), typed.value(), metadata);
        } else if (keepsJson() && !typedRows) {
            encodeJson(record, Map.of(), true, metadataWithKey);
        } else {
            encodeRow(record, tombstones.get(NO_COLUMNS), new Struct(NO_COLUMNS), metadataWithKey);
        }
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
