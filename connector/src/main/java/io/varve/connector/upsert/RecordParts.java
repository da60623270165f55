package io.varve.connector.upsert;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.KafkaColumns;
import io.varve.connector.row.value.RowLimits;
import io.varve.connector.row.value.Structs;
import io.varve.upsert.batch.ChangeRecord.Kind;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.header.Header;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/** What an upsert table must know of a record before it is a row. Its parts may be structs or schemaless maps. */
final class RecordParts {
    /** The key of a table whose rows do not hold the Kafka key's fields. */
    static final List<String> WHOLE_KEY = List.of(KafkaColumns.KEY);

    private static final String NEW_KEY_HEADER = "__debezium.newkey";

    private RecordParts() {}

    static Kind kind(SinkRecord record) {
        if (record.value() == null) {
            return Kind.TOMBSTONE;
        } else if (record.key() == null && "t".equals(Structs.field(record.value(), ChangeColumns.OP))) {
            return Kind.TRUNCATE;
        }
        if (record.headers().isEmpty()) {
            return Kind.ROW;
        } else if (record.headers().lastWithName(NEW_KEY_HEADER) != null && isDelete(record)) {
            return Kind.KEY_CHANGE;
        }
        Header mark = record.headers().lastWithName(ChangeColumns.SNAPSHOT_HEADER);
        return mark == null ? Kind.ROW : "first".equals(mark.value()) ? Kind.FIRST_OF_SNAPSHOT : Kind.LAST_OF_SNAPSHOT;
    }

    static boolean isDelete(SinkRecord record) {
        return String.valueOf(Structs.field(record.value(), ChangeColumns.DELETED))
                        .equals("true")
                || "d".equals(Structs.field(record.value(), ChangeColumns.OP));
    }

    /** Whether {@code UnwrapDebezium} made the value. */
    static boolean isUnwrapped(SinkRecord record) {
        return Structs.field(record.value(), ChangeColumns.UNCHANGED) != null;
    }

    /** Whether {@code UnwrapDebezium} says that the value has all of its columns, and names no old key. */
    static boolean isWholeRow(SinkRecord record) {
        return Structs.field(record.value(), ChangeColumns.UNCHANGED) instanceof List<?> unchanged
                && unchanged.isEmpty()
                && Structs.field(record.value(), ChangeColumns.OLD_KEY) == null;
    }

    /** Whether the value is one of Debezium's envelopes, which no transform has made a row of. */
    static boolean isEnvelope(SinkRecord record) {
        List<String> names = names(record.value());
        return names.containsAll(List.of("op", "after", "source")) && !names.contains(ChangeColumns.OP);
    }

    /** The columns that hold the record's key: its fields if the value repeats them, or else {@link #WHOLE_KEY}. */
    static List<String> keyColumns(SinkRecord record) {
        List<String> fields = names(record.key());
        List<String> columns = names(record.value());
        boolean repeated = !fields.isEmpty()
                && fields.stream().allMatch(name -> columns.contains(name) && mayRepeat(record, name));
        return repeated ? fields : WHOLE_KEY;
    }

    /** False if the value, in whatever letter case it names this field, is sure to differ from the key in it. */
    static boolean mayRepeat(SinkRecord record, String field) {
        Object inKey = Structs.field(record.key(), field);
        return mayBeSame(inKey, Structs.field(record.value(), field))
                || names(record.value()).stream()
                        .filter(field::equalsIgnoreCase)
                        .anyMatch(name -> mayBeSame(inKey, Structs.field(record.value(), name)));
    }

    private static boolean mayBeSame(@Nullable Object inKey, @Nullable Object inValue) {
        boolean plain = inKey instanceof String || inKey instanceof Integer || inKey instanceof Long;
        return !plain || String.valueOf(inKey).equals(String.valueOf(inValue));
    }

    /** The record with the fields of a schemaless key in the order of their names, so that equal keys are equal text. */
    static SinkRecord withSortedKey(SinkRecord record) {
        return record.keySchema() == null && record.key() instanceof Map
                ? record.newRecord(
                        record.topic(),
                        record.kafkaPartition(),
                        null,
                        sorted(record.key(), 0),
                        record.valueSchema(),
                        record.value(),
                        record.timestamp())
                : record;
    }

    private static @Nullable Object sorted(@Nullable Object value, int depth) {
        if (depth > RowLimits.MAX_DEPTH || !(value instanceof Map<?, ?> object)) {
            return value;
        }
        Map<String, @Nullable Object> fields = new TreeMap<>();
        object.forEach((name, member) -> fields.put(String.valueOf(name), sorted(member, depth + 1)));
        return fields;
    }

    private static List<String> names(@Nullable Object part) {
        if (part instanceof Struct struct) {
            return struct.schema().fields().stream().map(Field::name).toList();
        }
        return part instanceof Map<?, ?> map
                ? map.keySet().stream().map(String::valueOf).sorted().toList()
                : List.of();
    }
}
