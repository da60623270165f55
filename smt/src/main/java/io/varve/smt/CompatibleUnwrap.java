package io.varve.smt;

import io.varve.cdc.ChangeColumns;
import io.varve.converter.schema.SchemaCache;
import io.varve.converter.struct.StructFields;
import io.varve.smt.EnvelopeField.Found;
import io.varve.smt.envelope.FieldReader;
import io.varve.smt.envelope.RecordKind;
import io.varve.smt.row.FlatSchema;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Objects;
import org.apache.kafka.connect.connector.ConnectRecord;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.header.Header;
import org.apache.kafka.connect.header.Headers;
import org.jspecify.annotations.Nullable;

/** Gives the output of Debezium's {@code ExtractNewRecordState}, but that NULL never becomes a column's default. */
final class CompatibleUnwrap<R extends ConnectRecord<R>> {
    private enum Deletes {
        DROP,
        NULL_VALUE,
        NULL_VALUE_AND_SCHEMA,
        REWRITE
    }

    /** One envelope schema's parts, and the schema of its rows. */
    private record Plan(
            FieldReader before,
            FieldReader after,
            Schema row,
            List<Found> fields,
            List<Found> headers,
            FlatSchema flat,
            List<String> clashes) {}

    private final UnwrapCounts counts;
    private final Deletes deletes;
    private final boolean keepsTombstones;
    private final List<EnvelopeField> fields = new ArrayList<>();
    private final List<EnvelopeField> headers = new ArrayList<>();
    private final String routeBy;
    private final String dropHeader;
    private final boolean dropFromKey;
    private final boolean dropOnlyOptional;
    private final SchemaCache<RecordKind> kinds = new SchemaCache<>(ChangeUnwrap.KEPT_SCHEMAS, RecordKind::of);
    private final SchemaCache<Plan> plans = new SchemaCache<>(ChangeUnwrap.KEPT_SCHEMAS, this::plan);

    CompatibleUnwrap(UnwrapConfig config, UnwrapCounts counts) {
        this.counts = counts;
        boolean oldSpelling = config.isSet(UnwrapConfig.OLD_DELETES) || config.isSet(UnwrapConfig.DROP_TOMBSTONES);
        String mode = oldSpelling
                ? config.choice(UnwrapConfig.OLD_DELETES, "drop")
                : config.choice(UnwrapConfig.DELETES, "tombstone");
        deletes = switch (mode) {
            case "drop" -> Deletes.DROP;
            case "tombstone", "none" -> Deletes.NULL_VALUE;
            case "delete-to-tombstone" -> Deletes.NULL_VALUE_AND_SCHEMA;
            default -> Deletes.REWRITE;
        };
        keepsTombstones =
                oldSpelling ? !config.flag(UnwrapConfig.DROP_TOMBSTONES, true) : mode.equals("rewrite-with-tombstone");
        fields.addAll(parse(config, UnwrapConfig.ADD_FIELDS, config.text(UnwrapConfig.FIELDS_PREFIX, "__")));
        for (EnvelopeField field : parse(config, UnwrapConfig.SOURCE_FIELDS, "__")) {
            fields.add(new EnvelopeField("source", field.name(), field.outputName()));
        }
        headers.addAll(parse(config, UnwrapConfig.ADD_HEADERS, config.text(UnwrapConfig.HEADERS_PREFIX, "__")));
        if (config.flag(UnwrapConfig.OPERATION_HEADER, false)) {
            headers.add(new EnvelopeField("", "op", "__debezium-operation"));
        }
        routeBy = config.text(UnwrapConfig.ROUTE_BY, "");
        dropHeader = config.text(UnwrapConfig.DROP_HEADER, "");
        dropFromKey = config.flag(UnwrapConfig.DROP_FROM_KEY, false);
        dropOnlyOptional = config.flag(UnwrapConfig.DROP_ONLY_OPTIONAL, true);
    }

    private static List<EnvelopeField> parse(UnwrapConfig config, String key, String prefix) {
        return EnvelopeField.parse(key, config.text(key, ""), prefix);
    }

    @Nullable
    R apply(R record) {
        if (record.value() == null) {
            return tombstone(record);
        }
        Schema schema = record.valueSchema();
        RecordKind kind = record.value() instanceof Struct struct ? kinds.get(struct.schema()) : RecordKind.OTHER;
        if (kind != RecordKind.CHANGE
                || schema == null
                || schema.name() == null
                || !schema.name().endsWith(".Envelope")) {
            counts.add(kind == RecordKind.CHANGE ? RecordKind.OTHER : kind);
            return record;
        }
        Struct envelope = (Struct) record.value();
        Plan plan = plans.get(envelope.schema());
        Struct after = (Struct) plan.after().from(envelope);
        Struct row = after != null ? after : (Struct) plan.before().from(envelope);
        counts.add(row == null ? RecordKind.TRUNCATE : RecordKind.CHANGE);
        if (row == null || (after == null && deletes == Deletes.DROP)) {
            return null;
        }
        Struct value = after == null && deletes != Deletes.REWRITE ? null : flatten(plan, envelope, row, after == null);
        Schema nullSchema = deletes == Deletes.NULL_VALUE ? plan.row() : null;
        Headers copied = record.headers().duplicate();
        for (Found header : plan.headers()) {
            copied.add(header.name(), header.value().apply(envelope), header.schema());
        }
        Collection<?> dropped = dropped(copied);
        String topic = topic(record, value != null && routeBy.equals(ChangeColumns.DELETED) ? value : row);
        value = value == null ? null : without(value, after == null ? exceptAdded(dropped, plan) : dropped);
        Struct key = dropFromKey && record.key() instanceof Struct whole ? without(whole, dropped) : null;
        return record.newRecord(
                topic,
                record.kafkaPartition(),
                key == null ? record.keySchema() : key.schema(),
                key == null ? record.key() : key,
                value == null ? nullSchema : value.schema(),
                value,
                record.timestamp(),
                copied);
    }

    private @Nullable R tombstone(R record) {
        counts.add(RecordKind.TOMBSTONE);
        if (!keepsTombstones) {
            return null;
        }
        Headers copied = record.headers().duplicate();
        for (EnvelopeField header : headers) {
            if (header.name().equals("op")) {
                copied.addString(header.outputName(), "d");
            }
        }
        return record.newRecord(
                record.topic(),
                record.kafkaPartition(),
                record.keySchema(),
                record.key(),
                record.valueSchema(),
                null,
                record.timestamp(),
                copied);
    }

    private Plan plan(Schema envelope) {
        Field image = envelope.field("after");
        if (image == null || image.schema().type() != Schema.Type.STRUCT) {
            throw new DataException("Events of " + envelope.name() + " hold no struct of columns, which"
                    + " ExtractNewRecordState's options need. Remove those options from the transform.");
        }
        Schema row = image.schema();
        List<Found> added = found(fields, envelope);
        SchemaBuilder builder = FlatSchema.structLike(row);
        row.fields().forEach(column -> builder.field(column.name(), column.schema()));
        List<String> clashes = new ArrayList<>();
        if (deletes == Deletes.REWRITE) {
            add(builder, ChangeColumns.DELETED, Schema.OPTIONAL_STRING_SCHEMA, clashes);
        }
        added.forEach(field -> add(builder, field.name(), field.schema(), clashes));
        return new Plan(
                FieldReader.of(envelope, "before"),
                FieldReader.of(envelope, "after"),
                row,
                added,
                found(headers, envelope),
                new FlatSchema(row, builder.build()),
                clashes);
    }

    private static void add(SchemaBuilder row, String name, Schema type, List<String> clashes) {
        if (row.field(name) == null) {
            row.field(name, type);
        } else {
            clashes.add(name);
        }
    }

    private static List<Found> found(List<EnvelopeField> wanted, Schema envelope) {
        return wanted.stream()
                .map(field -> field.in(envelope))
                .filter(Objects::nonNull)
                .toList();
    }

    private Struct flatten(Plan plan, Struct envelope, Struct row, boolean deleted) {
        if (!plan.clashes().isEmpty()) {
            throw new DataException(
                    "Cannot add " + plan.clashes() + " to " + plan.row().name() + ", which has such a"
                            + " column. Give an alias or another prefix, or remove ExtractNewRecordState's options.");
        }
        FlatSchema flat = plan.flat();
        @Nullable Object[] added = new Object[flat.schema().fields().size() - flat.columnCount()];
        int next = 0;
        if (deletes == Deletes.REWRITE) {
            added[next++] = Boolean.toString(deleted);
        }
        for (Found field : plan.fields()) {
            added[next++] = field.value().apply(envelope);
        }
        // Plain structs stay plain, so that they are equal to the ones that Debezium's transform makes.
        return row.getClass() == Struct.class ? flat.plainRow(row, added) : flat.row(row, added);
    }

    private String topic(R record, Struct row) {
        String topic = routeBy.isEmpty() ? null : row.getString(routeBy);
        return topic == null || topic.isBlank() ? record.topic() : topic;
    }

    private Collection<?> dropped(Headers all) {
        if (dropHeader.isEmpty()) {
            return List.of();
        }
        Iterator<Header> named = all.allWithName(dropHeader);
        return named.hasNext() && named.next().value() instanceof Collection<?> names ? names : List.of();
    }

    /** On a delete, Debezium drops fields before it adds any. */
    private static Collection<?> exceptAdded(Collection<?> names, Plan plan) {
        return names.stream()
                .filter(name ->
                        plan.fields().stream().noneMatch(field -> field.name().equals(name)))
                .toList();
    }

    private Struct without(Struct struct, Collection<?> names) {
        if (names.isEmpty()) {
            return struct;
        }
        List<Field> kept = struct.schema().fields().stream()
                .filter(field -> !names.contains(field.name())
                        || (dropOnlyOptional && !field.schema().isOptional()))
                .toList();
        if (kept.size() == struct.schema().fields().size()) {
            return struct;
        }
        SchemaBuilder builder = FlatSchema.structLike(struct.schema());
        kept.forEach(field -> builder.field(field.name(), field.schema()));
        Struct narrow = new Struct(builder.build());
        kept.forEach(field -> narrow.put(field.name(), struct.get(StructFields.withoutDefault(field))));
        return narrow;
    }
}
