package io.varve.smt.envelope;

import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;

/** What Debezium sends. Records are told by their fields, since converters and routers drop or change names. */
public enum RecordKind {
    CHANGE,
    TRUNCATE,
    TOMBSTONE,
    HEARTBEAT,
    TRANSACTION,
    MESSAGE,
    SCHEMA_CHANGE,
    OTHER;

    public static RecordKind of(Schema struct) {
        if (struct.name() != null
                && struct.name().startsWith("io.debezium.")
                && struct.name().endsWith(".Heartbeat")) {
            return HEARTBEAT;
        }
        Field source = struct.field("source");
        boolean hasSource = source != null && source.schema().type() == Schema.Type.STRUCT;
        return byFields(name -> struct.field(name) != null, hasSource);
    }

    /** A heartbeat holds only a time, as other records might, so its key must be Debezium's too. */
    public static RecordKind of(Map<?, ?> value, Map<?, ?> key) {
        if (value.size() == 1 && value.containsKey("ts_ms") && key.containsKey("serverName")) {
            return HEARTBEAT;
        }
        return byFields(value::containsKey, value.get("source") instanceof Map);
    }

    private static RecordKind byFields(Predicate<String> has, boolean hasSource) {
        if (hasSource
                && has.test("op")
                && Stream.of("after", "before", "updateDescription", "patch").anyMatch(has)) {
            return CHANGE;
        }
        if (hasSource && has.test("op") && has.test("message")) {
            return MESSAGE;
        }
        if (hasSource && has.test("ddl") && has.test("databaseName")) {
            return SCHEMA_CHANGE;
        }
        return has.test("status") && has.test("event_count") && has.test("data_collections") ? TRANSACTION : OTHER;
    }
}
