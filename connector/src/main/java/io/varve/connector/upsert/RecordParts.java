package io.varve.connector.upsert;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.KafkaColumns;
import io.varve.connector.row.value.Structs;
import io.varve.upsert.batch.ChangeRecord.Kind;
import java.util.List;
import java.util.Map;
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
        return names(record.value()).contains(ChangeColumns.UNCHANGED);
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
                && fields.stream()
                        .allMatch(name -> columns.contains(name)
                                && mayBeSame(Structs.field(record.key(), name), Structs.field(record.value(), name)));
        return repeated ? fields : WHOLE_KEY;
    }

    private static boolean mayBeSame(@Nullable Object inKey, @Nullable Object inValue) {
        boolean plain = inKey instanceof String || inKey instanceof Integer || inKey instanceof Long;
        return !plain || String.valueOf(inKey).equals(String.valueOf(inValue));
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
