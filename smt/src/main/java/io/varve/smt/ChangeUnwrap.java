package io.varve.smt;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.kafka.connect.connector.ConnectRecord;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.source.SourceRecord;
import org.jspecify.annotations.Nullable;

/** The transform with none of Debezium's options set: one row for each change, and nothing else in a table. */
final class ChangeUnwrap<R extends ConnectRecord<R>> {
    /** A task may serve hundreds of tables, each in a few versions. */
    static final int KEPT_SCHEMAS = 2048;

    private static final Set<String> OPS = Set.of("c", "u", "d", "r", "t");
    /** MongoDB's events hold the whole document as JSON text, and its id in the key. */
    private static final Schema DOCUMENT = SchemaBuilder.struct()
            .name("io.varve.Document")
            .field("id", Schema.OPTIONAL_STRING_SCHEMA)
            .field("document", Schema.OPTIONAL_STRING_SCHEMA)
            .build();

    private final String onTombstone;
    private final Counts counts;
    private final Placeholders placeholders;
    private final SchemalessRows schemaless;
    private final SchemaCache<RecordKind> kinds = new SchemaCache<>(KEPT_SCHEMAS, RecordKind::of);
    private final SchemaCache<Envelope> envelopes = new SchemaCache<>(KEPT_SCHEMAS, Envelope::new);
    private final SchemaCache<List<String>> keyNames = new SchemaCache<>(KEPT_SCHEMAS, ChangeUnwrap::names);
    private final SchemaCache<TableRows> tombstones;

    ChangeUnwrap(UnwrapConfig config, Counts counts) {
        Placeholders known = new Placeholders(config.text(UnwrapConfig.PLACEHOLDER, ""));
        this.onTombstone = config.choice(UnwrapConfig.ON_TOMBSTONE, "");
        this.counts = counts;
        this.placeholders = known;
        this.schemaless = new SchemalessRows(known, counts);
        this.tombstones = new SchemaCache<>(KEPT_SCHEMAS, key -> new TableRows(key, names(key), false, known, counts));
    }

    /** Where one envelope schema keeps its parts, and the rows that it was last made into. */
    private static final class Envelope {
        final Getter op;
        final Getter before;
        final Getter after;
        final Getter source;
        final SourceBlock block;
        final Schema row;

        @Nullable
        TableRows rows;

        Envelope(Schema schema) {
            op = Getter.of(schema, "op");
            before = Getter.of(schema, "before");
            after = Getter.of(schema, "after");
            source = Getter.of(schema, "source");
            Schema sourceSchema = schema.field("source").schema();
            block = new SourceBlock(name -> sourceSchema.field(name) != null, name -> Getter.of(sourceSchema, name));
            Schema image = schema.field(schema.field("after") == null ? "before" : "after")
                    .schema();
            row = image.type() == Schema.Type.STRUCT ? image : DOCUMENT;
        }
    }

    @Nullable
    R apply(R record) {
        if (record.value() instanceof Struct struct) {
            RecordKind kind = kinds.get(struct.schema());
            return kind == RecordKind.CHANGE ? unwrap(record, struct) : other(record, kind);
        }
        if (record.value() instanceof Map && record.valueSchema() == null) {
            Map<?, ?> value = OldKeys.fields(record.value());
            RecordKind kind = RecordKind.of(value, OldKeys.fields(record.key()));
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
        Object op = envelope.op.from(value);
        if ("m".equals(op)) {
            return other(record, RecordKind.MESSAGE);
        }
        Change change = change(record, op, envelope.block, envelope.source.from(value), envelope.before, value);
        TableRows rows = rows(envelope, record.key(), change);
        Object image = (change.isDelete() ? envelope.before : envelope.after).from(value);
        if (image instanceof String document) {
            Object id = OldKeys.fields(record.key()).get("id");
            image = new Struct(DOCUMENT)
                    .put("id", id == null ? null : id.toString())
                    .put("document", document);
        }
        Struct flat = image instanceof Struct columns
                ? rows.flatten(columns, change, change.isDelete() && envelope.block.isPostgres(), record.topic())
                : rows.keyOnly(OldKeys.fields(record.key()), change, record.topic());
        return withValue(record, flat.schema(), flat);
    }

    private @Nullable R unwrap(R record, Map<?, ?> value) {
        if ("m".equals(value.get("op"))) {
            return other(record, RecordKind.MESSAGE);
        }
        Map<?, ?> source = OldKeys.fields(value.get("source"));
        SourceBlock block = new SourceBlock(source::containsKey, Getter::ofMap);
        Change change = change(record, value.get("op"), block, source, Getter.ofMap("before"), value);
        Map<?, ?> key = OldKeys.fields(record.key());
        Object image = value.get(change.isDelete() ? "before" : "after");
        if (image instanceof String document) {
            Map<Object, @Nullable Object> withKey = new HashMap<>(key);
            withKey.put("document", document);
            image = withKey;
        }
        Map<?, ?> columns = image instanceof Map<?, ?> map ? map : key;
        boolean mayBeInvented = change.isDelete() && block.isPostgres();
        return withValue(record, null, schemaless.flatten(columns, key, change, mayBeInvented, record.topic()));
    }

    private Change change(
            R record, @Nullable Object op, SourceBlock block, @Nullable Object source, Getter before, Object envelope) {
        if (!(op instanceof String code) || !OPS.contains(code)) {
            throw new DataException("A change event on topic " + record.topic() + " has an op that is none of c, u, d,"
                    + " r and t. If the topic is not Debezium's, keep it from this transform with a predicate.");
        }
        counts.add(code.equals("t") ? RecordKind.TRUNCATE : RecordKind.CHANGE);
        Map<?, ?> oldKey = null;
        try {
            oldKey = code.equals("c") ? OldKeys.read(record) : null;
        } catch (RuntimeException e) {
            counts.addUnreadableOldKey(record.topic(), e);
        }
        Object oldRow = record.key() == null && code.equals("u") ? before.from(envelope) : null;
        return source == null
                ? new Change(code, null, null, oldKey, oldRow)
                : new Change(code, block.millis(source), block.position(source, code), oldKey, oldRow);
    }

    /** A record whose key says nothing, such as a truncate, keeps the schema of the one before it. */
    private TableRows rows(Envelope envelope, @Nullable Object key, Change change) {
        List<String> names;
        if (key instanceof Struct struct) {
            names = keyNames.get(struct.schema());
        } else {
            Map<?, ?> fields = key instanceof Map || change.oldKey() == null ? OldKeys.fields(key) : change.oldKey();
            names = fields.isEmpty()
                    ? List.of()
                    : fields.keySet().stream().map(String::valueOf).toList();
        }
        TableRows rows = envelope.rows;
        boolean keyless = key == null && names.isEmpty() && !change.op().equals("t");
        if (rows == null || (keyless && !rows.isKeyless()) || (!names.isEmpty() && !names.equals(rows.key()))) {
            rows = new TableRows(envelope.row, names, keyless, placeholders, counts);
            envelope.rows = rows;
        }
        return rows;
    }

    private @Nullable R tombstone(R record) {
        counts.add(RecordKind.TOMBSTONE);
        if (!onTombstone.equals("delete")) {
            return onTombstone.equals("keep") ? record : null;
        }
        if (record.key() instanceof Struct key) {
            Struct flat = tombstones.get(key.schema()).flatten(key, Change.BARE_DELETE, false, record.topic());
            return withValue(record, flat.schema(), flat);
        }
        Map<?, ?> key = OldKeys.fields(record.key());
        if (!key.isEmpty()) {
            return withValue(record, null, schemaless.flatten(key, key, Change.BARE_DELETE, false, record.topic()));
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
