package io.varve.connector.row;

import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.connector.row.column.RecordNames;
import io.varve.connector.row.column.RecordNames.Member;
import io.varve.connector.row.column.RowColumn;
import io.varve.connector.row.column.Slot;
import io.varve.connector.row.column.TimeColumns;
import io.varve.connector.row.column.TypeMapper;
import io.varve.connector.row.rescue.RescuedFields;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.ConnectValues;
import io.varve.connector.row.value.JsonText;
import io.varve.connector.row.value.TypedValue;
import io.varve.connector.row.value.Warnings;
import io.varve.converter.schema.SchemaCache;
import io.varve.converter.struct.StructFields;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.kafka.connect.data.Values;
import org.apache.kafka.connect.header.Header;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/** The columns that tell of the Kafka record, by the coordinates that it had before any transform; and {@code __rescued}. */
final class MetadataWriter {

    private final MetadataColumn[] columns;
    private final boolean hasKey;
    private final SchemaCache<Slot> typedKeys;
    private final Slot schemalessKey;

    private final @Nullable RescuedFields rescued;

    MetadataWriter(Set<MetadataColumn> wanted, RowOptions options, Warnings warnings, @Nullable RescuedFields rescued) {
        this.rescued = rescued;
        columns = wanted.stream().sorted().toArray(MetadataColumn[]::new);
        hasKey = wanted.contains(MetadataColumn.KEY);
        typedKeys = new SchemaCache<>(schema -> new TypeMapper(options, new RecordNames("kafka_key."), warnings::cut)
                .field(MetadataColumn.KEY.column(), schema, true));
        // As JSON, such a key has one type whatever it holds, and is what its producer sent.
        JsonText json = new JsonText();
        schemalessKey = new Slot(
                new RowColumn(Schema.create(Schema.Type.STRING), (key, out) -> json.write(null, key, 0, out)), true);
    }

    /** Null if the row has no key column: when none is wanted, or nothing tells its type. */
    @Nullable
    Slot keySlot(SinkRecord record) {
        if (!hasKey) {
            return null;
        }
        if (record.keySchema() != null) {
            return typedKeys.get(record.keySchema());
        }
        return record.key() == null ? null : schemalessKey;
    }

    List<Member> members(@Nullable Slot key) {
        List<Member> members = new ArrayList<>();
        for (MetadataColumn column : columns) {
            Schema type = switch (column) {
                case TOPIC -> Schema.create(Schema.Type.STRING);
                case PARTITION -> Schema.create(Schema.Type.INT);
                case OFFSET -> Schema.create(Schema.Type.LONG);
                case TIMESTAMP -> RowColumn.nullable(RowColumn.logical(Schema.Type.LONG, "timestamp-millis"));
                case KEY -> key == null ? null : key.schema();
                case HEADERS -> headersSchema();
            };
            if (type != null) {
                members.add(new Member(column.column(), type));
            }
        }
        if (rescued != null) {
            members.add(new Member(Columns.RESCUED, RowColumn.nullable(Schema.create(Schema.Type.STRING))));
        }
        return members;
    }

    /** The layout that Spark's Kafka source and sink use. */
    private static Schema headersSchema() {
        return Schema.createArray(RecordNames.record(
                "kafka_headers.Header",
                List.of(
                        new Member("key", Schema.create(Schema.Type.STRING)),
                        new Member("value", RowColumn.nullable(Schema.create(Schema.Type.BYTES))))));
    }

    void write(SinkRecord record, @Nullable Slot key, AvroOutput out) {
        for (MetadataColumn column : columns) {
            try {
                switch (column) {
                    case TOPIC -> out.writeString(record.originalTopic());
                    case PARTITION -> out.writeLong(record.originalKafkaPartition());
                    case OFFSET -> out.writeLong(record.originalKafkaOffset());
                    case TIMESTAMP -> writeTimestamp(record.timestamp(), out);
                    case HEADERS -> writeHeaders(record, out);
                    case KEY -> {
                        if (key != null) {
                            key.write(record.key(), out);
                        }
                    }
                }
            } catch (RuntimeException e) {
                throw BadValueException.in(column.column(), e);
            }
        }
        if (rescued != null) {
            String values = rescued.json();
            out.writeLong(values == null ? 0 : 1);
            if (values != null) {
                out.writeString(values);
            }
        }
    }

    /** For rows that are JSON text. */
    void addTo(Map<Object, @Nullable Object> json, SinkRecord record) {
        for (MetadataColumn column : columns) {
            Object value = switch (column) {
                case TOPIC -> record.originalTopic();
                case PARTITION -> record.originalKafkaPartition();
                case OFFSET -> record.originalKafkaOffset();
                case TIMESTAMP ->
                    record.timestamp() == null
                            ? null
                            : Instant.ofEpochMilli(record.timestamp()).toString();
                case KEY ->
                    record.keySchema() == null ? record.key() : new TypedValue(record.keySchema(), record.key());
                case HEADERS -> headersAsJson(record);
            };
            RowPlan.putMovingAside(json, column.column(), value);
        }
        String values = rescued == null ? null : rescued.json();
        if (values != null) {
            RowPlan.putMovingAside(json, Columns.RESCUED, values);
        }
    }

    void forgetSchemas() {
        typedKeys.clear();
    }

    boolean isEmpty() {
        return columns.length == 0 && (rescued == null || rescued.paths().isEmpty());
    }

    private static void writeTimestamp(@Nullable Long millis, AvroOutput out) {
        if (millis == null) {
            out.write(0);
        } else {
            out.writeSecondBranch();
            out.writeLong(TimeColumns.readable(millis));
        }
    }

    private static void writeHeaders(SinkRecord record, AvroOutput out) {
        if (!record.headers().isEmpty()) {
            out.writeLong(record.headers().size());
            for (Header header : record.headers()) {
                byte[] value = bytes(header);
                out.writeString(ConnectValues.wellFormed(header.key()));
                out.writeLong(value == null ? 0 : 1);
                if (value != null) {
                    out.writeBytes(value);
                }
            }
        }
        out.writeLong(0);
    }

    private static List<Object> headersAsJson(SinkRecord record) {
        List<Object> headers = new ArrayList<>();
        for (Header header : record.headers()) {
            Map<String, @Nullable Object> entry = new LinkedHashMap<>();
            entry.put("key", header.key());
            entry.put("value", bytes(header));
            headers.add(entry);
        }
        return headers;
    }

    /** Bytes as they are, and anything else as the text that Connect's default header converter would send. */
    private static byte @Nullable [] bytes(Header header) {
        Object value = header.value();
        if (value == null) {
            return null;
        }
        return value instanceof byte[] || value instanceof ByteBuffer
                ? StructFields.bytes(value)
                : ConnectValues.wellFormed(Values.convertToString(header.schema(), value))
                        .getBytes(StandardCharsets.UTF_8);
    }
}
