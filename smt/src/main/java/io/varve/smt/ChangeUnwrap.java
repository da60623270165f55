package io.varve.smt;

import io.varve.cdc.ChangeColumns;
import io.varve.converter.schema.SchemaCache;
import io.varve.smt.envelope.FieldReader;
import io.varve.smt.envelope.MongoPatches;
import io.varve.smt.envelope.OldKeys;
import io.varve.smt.envelope.Operation;
import io.varve.smt.envelope.Placeholders;
import io.varve.smt.envelope.RecordKind;
import io.varve.smt.envelope.SourceBlock;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.apache.kafka.connect.connector.ConnectRecord;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Values;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.source.SourceRecord;
import org.jspecify.annotations.Nullable;

/** The transform with none of Debezium's options set: one row for each change, and nothing else in a table. */
final class ChangeUnwrap<R extends ConnectRecord<R>> {
    /** A task may serve hundreds of tables, each in a few versions. */
    static final int KEPT_SCHEMAS = 2048;

    private final String onTombstone;
    private final boolean documentsAsColumns;
    private final UnwrapCounts counts;
    private final Placeholders placeholders;
    private final SchemalessRows schemaless;
    private final SchemaCache<RecordKind> kinds = new SchemaCache<>(KEPT_SCHEMAS, RecordKind::of);
    private final SchemaCache<Envelope> envelopes = new SchemaCache<>(KEPT_SCHEMAS, Envelope::of);
    private final SchemaCache<List<String>> keyNames = new SchemaCache<>(KEPT_SCHEMAS, ChangeUnwrap::names);
    private final SchemaCache<TableRows> tombstones;

    ChangeUnwrap(UnwrapConfig config, UnwrapCounts counts) {
        Placeholders known = new Placeholders(config.text(UnwrapConfig.PLACEHOLDER, ""));
        this.onTombstone = config.choice(UnwrapConfig.ON_TOMBSTONE, "");
        this.documentsAsColumns = config.documentsAsColumns();
        this.counts = counts;
        this.placeholders = known;
        this.schemaless = new SchemalessRows(known, counts);
        this.tombstones = new SchemaCache<>(KEPT_SCHEMAS, key -> new TableRows(key, names(key), false, known, counts));
    }

    /** Where envelopes of one schema, or of none, keep their parts, and the rows that they were last made into. */
    private static final class Envelope {
        final FieldReader op;
        final FieldReader before;
        final FieldReader after;
        final FieldReader source;
        final FieldReader updateDescription;
        final FieldReader oplogEntry;
        final SourceBlock block;

        @Nullable
        TableRows rows;

        private Envelope(Function<String, FieldReader> field, SourceBlock block) {
            op = field.apply("op");
            before = field.apply("before");
            after = field.apply("after");
            source = field.apply("source");
            updateDescription = field.apply("updateDescription");
            oplogEntry = field.apply("patch");
            this.block = block;
        }

        static Envelope of(Schema schema) {
            Schema source = schema.field("source").schema();
            return new Envelope(
                    name -> FieldReader.of(schema, name),
                    new SourceBlock(name -> source.field(name) != null, name -> FieldReader.of(source, name)));
        }

        static Envelope schemaless(Map<?, ?> source) {
            return new Envelope(FieldReader::ofMap, new SourceBlock(source::containsKey, FieldReader::ofMap));
        }

        @Nullable
        Object image(Object value, ChangeMetadata change) {
            return (change.isDelete() ? before : after).from(value);
        }
    }

    @Nullable
    R apply(R record) {
        if (record.value() instanceof Struct struct) {
            RecordKind kind = kinds.get(struct.schema());
            return kind == RecordKind.CHANGE ? unwrap(record, struct) : other(record, kind);
        }
        if (record.value() instanceof Map && record.valueSchema() == null) {
            Map<?, ?> value = FieldReader.readAll(record.value());
            RecordKind kind = RecordKind.of(value, FieldReader.readAll(record.key()));
            return kind == RecordKind.CHANGE ? unwrap(record, value) : other(record, kind);
        }
        return record.value() == null ? tombstone(record) : other(record, RecordKind.OTHER);
    }

    /**
     * Behind a source connector, Debezium's own records go on to their own topics. Connect stores no offset for a
     * record that is dropped there, so dropping heartbeats would let the database's log grow without end.
     */
    private @Nullable R other(R record, RecordKind kind) {
        counts.add(kind);
        return kind == RecordKind.OTHER || record instanceof SourceRecord ? record : null;
    }

    private @Nullable R unwrap(R record, Struct value) {
        Envelope envelope = envelopes.get(value.schema());
        Operation op = Operation.of(envelope.op.from(value));
        if (op == Operation.MESSAGE) {
            return other(record, RecordKind.MESSAGE);
        }
        ChangeMetadata change = change(record, op, envelope, value);
        TableRows rows = rows(envelope, value.schema(), record.key(), change);
        Object image = envelope.image(value, change);
        if (documentsAsColumns && rows.hasPatch() && (image == null || image instanceof String)) {
            return schemalessDocument(record, (String) image, change);
        } else if (image instanceof String document) {
            Object id = documentKey(record).get(ChangeColumns.DOCUMENT_ID);
            image = new Struct(TableRows.DOCUMENT)
                    .put(ChangeColumns.DOCUMENT_ID, id == null ? null : id.toString())
                    .put(ChangeColumns.DOCUMENT, document);
        } else if (image != null && !(image instanceof Struct)) {
            throw unreadableImage(record);
        }
        Struct flat = image instanceof Struct columns
                ? rows.flatten(columns, change, change.isDelete() && envelope.block.isPostgres(), record.topic())
                : rows.keyOnly(
                        rows.hasPatch() ? documentKey(record) : FieldReader.readAll(record.key()),
                        change,
                        record.topic());
        return marked(withValue(record, flat.schema(), flat), change);
    }

    private @Nullable R unwrap(R record, Map<?, ?> value) {
        Operation op = Operation.of(value.get("op"));
        if (op == Operation.MESSAGE) {
            return other(record, RecordKind.MESSAGE);
        }
        Map<?, ?> source = FieldReader.readAll(value.get("source"));
        Envelope envelope = Envelope.schemaless(source);
        ChangeMetadata change = change(record, op, envelope, value);
        Map<?, ?> key = FieldReader.readAll(record.key());
        Object image = envelope.image(value, change);
        if (image instanceof String || (image == null && (source.containsKey("ord") || change.patch() != null))) {
            return schemalessDocument(record, (String) image, change);
        }
        // With no schema, nothing names the columns that a missing image leaves unchanged.
        if (!(image instanceof Map) && (image != null || change.leavesRow())) {
            throw unreadableImage(record);
        }
        Map<?, ?> columns = image instanceof Map<?, ?> map ? map : key;
        boolean mayBeInvented = change.isDelete() && envelope.block.isPostgres();
        return marked(
                withValue(record, null, schemaless.flatten(columns, key, change, mayBeInvented, record.topic())),
                change);
    }

    private R schemalessDocument(R record, @Nullable String document, ChangeMetadata change) {
        Map<?, ?> key = documentKey(record);
        return withValue(
                record,
                null,
                documentsAsColumns
                        ? schemaless.documentColumns(document, key, change, record.topic())
                        : schemaless.document(document, key, change, record.topic()));
    }

    /** Only the key names the document of a delete or a patch, so one that the converter left whole is kept as text. */
    private Map<?, ?> documentKey(R record) {
        Object key = record.key();
        return key instanceof String || key instanceof byte[]
                ? Map.of(ChangeColumns.DOCUMENT_ID, Values.convertToString(null, key))
                : FieldReader.readAll(key);
    }

    private DataException unreadableImage(R record) {
        return new DataException("A change event on topic " + record.topic() + " holds neither columns nor a JSON"
                + " document in its after or before field. If an earlier transform changes those fields, put it after"
                + " this one. If the topic is not Debezium's, keep it from this transform with a predicate.");
    }

    private ChangeMetadata change(R record, @Nullable Operation op, Envelope envelope, Object value) {
        if (op == null) {
            throw new DataException("A change event on topic " + record.topic() + " has an op that is none of c, u, d,"
                    + " r and t. If the topic is not Debezium's, keep it from this transform with a predicate.");
        }
        counts.add(op == Operation.TRUNCATE ? RecordKind.TRUNCATE : RecordKind.CHANGE);
        Map<?, ?> oldKey = null;
        try {
            oldKey = op == Operation.CREATE ? OldKeys.read(record) : null;
        } catch (RuntimeException e) {
            counts.addUnreadableOldKey(record.topic(), e);
        }
        Object oldRow = record.key() == null && op == Operation.UPDATE ? envelope.before.from(value) : null;
        String patch = MongoPatches.toJson(envelope.updateDescription.from(value), envelope.oplogEntry.from(value));
        return new ChangeMetadata(op, envelope.block, envelope.source.from(value), oldKey, oldRow, patch);
    }

    /** A record whose key says nothing, such as a truncate, keeps the schema of the one before it. */
    private TableRows rows(Envelope envelope, Schema schema, @Nullable Object key, ChangeMetadata change) {
        List<String> names;
        if (key instanceof Struct struct) {
            names = keyNames.get(struct.schema());
        } else {
            Map<?, ?> fields =
                    key instanceof Map || change.oldKey() == null ? FieldReader.readAll(key) : change.oldKey();
            names = fields.isEmpty()
                    ? List.of()
                    : fields.keySet().stream().map(String::valueOf).toList();
        }
        TableRows rows = envelope.rows;
        boolean keyless = key == null && names.isEmpty() && change.op() != Operation.TRUNCATE;
        if (rows == null || (keyless && !rows.isKeyless()) || (!names.isEmpty() && !names.equals(rows.key()))) {
            rows = new TableRows(rowSchema(schema), names, keyless, placeholders, counts);
            envelope.rows = rows;
        }
        return rows;
    }

    private static Schema rowSchema(Schema envelope) {
        Field image = envelope.field(envelope.field("after") == null ? "before" : "after");
        return image != null && image.schema().type() == Schema.Type.STRUCT ? image.schema() : TableRows.DOCUMENT;
    }

    private @Nullable R tombstone(R record) {
        counts.add(RecordKind.TOMBSTONE);
        if (!onTombstone.equals("delete")) {
            return onTombstone.equals("keep") ? record : null;
        }
        if (record.key() instanceof Struct key) {
            Struct flat = tombstones.get(key.schema()).flatten(key, ChangeMetadata.BARE_DELETE, false, record.topic());
            return withValue(record, flat.schema(), flat);
        }
        Map<?, ?> key = FieldReader.readAll(record.key());
        if (!key.isEmpty()) {
            return withValue(
                    record, null, schemaless.flatten(key, key, ChangeMetadata.BARE_DELETE, false, record.topic()));
        }
        if (record.key() == null) {
            // A table with no key: compaction cannot have removed the delete event, and this names no row.
            return null;
        }
        throw new DataException("A tombstone on topic " + record.topic() + " cannot become a delete row, because its"
                + " key has no fields. Set key.converter to the converter that the source connector uses.");
    }

    private static List<String> names(Schema struct) {
        return struct.fields().stream().map(Field::name).toList();
    }

    /** From the header an upsert table learns whether a snapshot has come whole. */
    private R marked(R row, ChangeMetadata change) {
        String end = change.snapshotEnd();
        if (end != null) {
            row.headers().remove(ChangeColumns.SNAPSHOT_HEADER).addString(ChangeColumns.SNAPSHOT_HEADER, end);
        }
        return row;
    }

    private R withValue(R record, @Nullable Schema schema, Object value) {
        return record.newRecord(
                record.topic(),
                record.kafkaPartition(),
                record.keySchema(),
                record.key(),
                schema,
                value,
                record.timestamp());
    }
}
