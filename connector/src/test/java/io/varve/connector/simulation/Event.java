package io.varve.connector.simulation;

import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;

/**
 * A record in the simulated topic.
 *
 * @param id unique, and a column of its row
 * @param table where the transforms send it
 * @param late whether its timestamp is further back than the watermark's delay
 */
record Event(int id, int partition, long offset, long timestamp, String table, Kind kind, boolean late) {

    /** What it holds, and so what must become of it. */
    enum Kind {
        ROW,
        ROW_WITH_ADDED_COLUMN,
        /** Its column has one of two types. The table takes whichever is committed first, and refuses the other. */
        RIVAL_TEXT,
        RIVAL_FLAG,
        UNWRITABLE,
        TOMBSTONE,
        DROPPED_BY_TRANSFORM
    }

    private static final Schema PLAIN =
            SchemaBuilder.struct().field("id", Schema.INT32_SCHEMA).build();
    private static final Schema ADDED = with("added", Schema.OPTIONAL_INT64_SCHEMA);
    private static final Schema TEXT = with("rival", Schema.OPTIONAL_STRING_SCHEMA);
    private static final Schema FLAG = with("rival", Schema.OPTIONAL_BOOLEAN_SCHEMA);
    private static final Schema REQUIRED = with("missing", Schema.STRING_SCHEMA);

    private static Schema with(String column, Schema type) {
        return SchemaBuilder.struct()
                .field("id", Schema.INT32_SCHEMA)
                .field(column, type)
                .build();
    }

    boolean mustBeKept() {
        return kind != Kind.TOMBSTONE && kind != Kind.DROPPED_BY_TRANSFORM;
    }

    boolean mayBeRefused() {
        return kind == Kind.UNWRITABLE || kind == Kind.RIVAL_TEXT || kind == Kind.RIVAL_FLAG;
    }

    SinkRecord toRecord() {
        Schema schema = switch (kind) {
            case ROW, DROPPED_BY_TRANSFORM -> PLAIN;
            case ROW_WITH_ADDED_COLUMN -> ADDED;
            case RIVAL_TEXT -> TEXT;
            case RIVAL_FLAG -> FLAG;
            case UNWRITABLE -> REQUIRED;
            case TOMBSTONE -> null;
        };
        Struct value = schema == null ? null : new Struct(schema).put("id", id);
        return new SinkRecord(
                table,
                partition,
                null,
                id,
                schema,
                value,
                offset,
                timestamp,
                TimestampType.CREATE_TIME,
                null,
                Scenario.TOPIC,
                partition,
                offset);
    }
}
