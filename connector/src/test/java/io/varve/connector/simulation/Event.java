package io.varve.connector.simulation;

import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.header.ConnectHeaders;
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
        /** The column {@code drift} has one of four types. The first that is committed becomes the table's. */
        TEXT,
        FLAG,
        WHOLE_NUMBER,
        FRACTION,
        /** Larger than a page of the buffer. */
        LARGE_ROW,
        UNWRITABLE,
        TOMBSTONE,
        DROPPED_BY_TRANSFORM
    }

    static final String DRIFT = "drift";

    private static final String PADDING = "x".repeat(33_000);
    private static final Map<Kind, Schema> SCHEMAS = Map.of(
            Kind.ROW, SchemaBuilder.struct().field("id", Schema.INT64_SCHEMA).build(),
            Kind.ROW_WITH_ADDED_COLUMN, with("added", Schema.OPTIONAL_INT64_SCHEMA),
            Kind.TEXT, with(DRIFT, Schema.OPTIONAL_STRING_SCHEMA),
            Kind.FLAG, with(DRIFT, Schema.OPTIONAL_BOOLEAN_SCHEMA),
            Kind.WHOLE_NUMBER, with(DRIFT, Schema.OPTIONAL_INT64_SCHEMA),
            Kind.FRACTION, with(DRIFT, Schema.OPTIONAL_FLOAT64_SCHEMA),
            Kind.LARGE_ROW, with("padding", Schema.OPTIONAL_STRING_SCHEMA),
            Kind.UNWRITABLE, with("missing", Schema.STRING_SCHEMA));

    private static Schema with(String column, Schema type) {
        return SchemaBuilder.struct()
                .field("id", Schema.INT64_SCHEMA)
                .field(column, type)
                .build();
    }

    boolean mustBeKept() {
        return kind != Kind.TOMBSTONE && kind != Kind.DROPPED_BY_TRANSFORM;
    }

    boolean mayBeRefused() {
        return kind == Kind.UNWRITABLE || drifts();
    }

    boolean drifts() {
        return kind == Kind.TEXT || kind == Kind.FLAG || kind == Kind.WHOLE_NUMBER || kind == Kind.FRACTION;
    }

    /** The record's fields that have a value. */
    Map<String, Object> fields() {
        Map<String, Object> fields = new LinkedHashMap<>();
        fields.put("id", (long) id);
        switch (kind) {
            case ROW_WITH_ADDED_COLUMN -> fields.put("added", -1L - id);
            case TEXT -> fields.put(DRIFT, "A" + id);
            case FLAG -> fields.put(DRIFT, id % 2 == 0);
            case WHOLE_NUMBER -> fields.put(DRIFT, 10L + id);
            case FRACTION -> fields.put(DRIFT, 10.5 + id);
            case LARGE_ROW -> fields.put("padding", PADDING);
            default -> {}
        }
        return fields;
    }

    /** In a schemaless scenario the value is a map, as JsonConverter gives it. */
    SinkRecord toRecord(Scenario scenario) {
        Schema schema = scenario.schemaless() && kind != Kind.UNWRITABLE ? null : SCHEMAS.get(kind);
        Object value = kind == Kind.TOMBSTONE ? null : fields();
        if (schema != null) {
            Struct struct = new Struct(schema);
            fields().forEach(struct::put);
            value = struct;
        }
        return new SinkRecord(
                scenario.byHeader() ? Scenario.TOPIC : table,
                partition,
                null,
                id,
                schema,
                value,
                offset,
                timestamp,
                TimestampType.CREATE_TIME,
                new ConnectHeaders().addString("table", table),
                Scenario.TOPIC,
                partition,
                offset);
    }
}
