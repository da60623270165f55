package io.varve.connector.row;

import io.varve.cdc.ChangeColumns;
import io.varve.connector.row.column.RecordNames;
import io.varve.connector.row.column.RecordNames.Member;
import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.ConnectValues;
import io.varve.connector.row.value.JsonText;
import io.varve.converter.struct.StructFields;
import io.varve.formats.FileFormat;
import io.varve.row.Columns;
import io.varve.row.binary.AvroOutput;
import java.nio.ByteBuffer;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/** Writes rows of one column whose bytes go into the file as they are: a raw value, or a line of JSON. */
final class VerbatimRows {
    /** It has a name of its own, so that it never meets a typed row's column in the table's schema. */
    static final String JSON_COLUMN = "__json";

    private final String partName;
    private final Schema schema;
    private final JsonText json;

    VerbatimRows(RowOptions options) {
        partName = options.part().column();
        json = options.columnTypes().isEmpty() ? new JsonText() : JsonText.readable();
        boolean isJson = options.format() == FileFormat.JSON;
        Schema content = Schema.create(isJson ? Schema.Type.STRING : Schema.Type.BYTES);
        schema = RecordNames.record("Row", List.of(new Member(isJson ? JSON_COLUMN : "value", content)));
        if (isJson) {
            content.addProp(Columns.JSON, true);
            schema.getFields().get(0).addProp(Columns.BARE, true);
        }
    }

    Schema schema() {
        return schema;
    }

    void writeRaw(@Nullable Object value, AvroOutput out) {
        if (value instanceof String text) {
            out.writeString(ConnectValues.wellFormed(text));
        } else if (value instanceof byte[] || value instanceof ByteBuffer) {
            out.writeBytes(StructFields.bytes(value));
        } else {
            throw new BadValueException("a bytes file takes a " + partName + " that is bytes or text."
                    + " Use ByteArrayConverter, or another file.format.");
        }
    }

    /** Writes a schemaless value, or a tombstone's key, with the added columns. */
    void writeJson(
            SinkRecord record, @Nullable Object value, boolean tombstone, MetadataWriter metadata, AvroOutput out) {
        if (metadata.isEmpty() && !tombstone) {
            json.write(null, value, 0, out);
            return;
        }
        Map<Object, @Nullable Object> line = new LinkedHashMap<>();
        if (value instanceof Map<?, ?> map) {
            line.putAll(map);
        } else {
            line.put(partName, value);
        }
        if (tombstone) {
            RowPlan.putMovingAside(line, ChangeColumns.DELETED, true);
        }
        metadata.addTo(line, record);
        json.write(null, line, 0, out);
    }
}
