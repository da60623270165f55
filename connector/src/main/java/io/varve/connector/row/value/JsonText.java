package io.varve.connector.row.value;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.varve.connector.row.column.DecimalColumns;
import io.varve.row.binary.AvroOutput;
import java.io.IOException;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Connect values as JSON, in the forms that Connect's JsonConverter writes and reads. NULL stays NULL. */
@SuppressWarnings("JavaUtilDate") // Connect's times are Dates
public final class JsonText {
    private static final JsonFactory JSON = new JsonFactory();

    private final AvroOutput text = RowLimits.newBuffer();

    /**
     * Writes the JSON as one Avro string.
     *
     * @param depth how deep the value itself lies in its row
     */
    public void write(@Nullable Schema schema, @Nullable Object value, int depth, AvroOutput out) {
        try {
            try (JsonGenerator json = JSON.createGenerator(text)) {
                generate(schema, value, depth, json);
            }
            out.writeBytes(text.array(), 0, text.size());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } finally {
            text.trim(RowLimits.KEPT_BYTES);
        }
    }

    public String toString(Object schemaless) {
        StringWriter written = new StringWriter();
        try (JsonGenerator json = JSON.createGenerator(written)) {
            generate(null, schemaless, 0, json);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return written.toString();
    }

    private void generate(@Nullable Schema schema, @Nullable Object value, int depth, JsonGenerator json)
            throws IOException {
        if (depth > RowLimits.MAX_DEPTH) {
            throw RowLimits.tooDeep();
        }
        if (value == null) {
            json.writeNull();
        } else if (value instanceof TypedValue typed) {
            generate(typed.schema(), typed.value(), depth, json);
        } else if (value instanceof Struct struct) {
            json.writeStartObject();
            for (Field field : struct.schema().fields()) {
                json.writeFieldName(field.name());
                Object member =
                        field.schema().isOptional() ? struct.getWithoutDefault(field.name()) : struct.get(field);
                generate(field.schema(), member, depth + 1, json);
            }
            json.writeEndObject();
        } else if (value instanceof Map<?, ?> map) {
            generateMap(schema, map, depth + 1, json);
        } else if (value instanceof Collection<?> list) {
            json.writeStartArray();
            for (Object item : list) {
                generate(schema == null ? null : schema.valueSchema(), item, depth + 1, json);
            }
            json.writeEndArray();
        } else {
            generateScalar(schema, value, json);
        }
    }

    private void generateMap(@Nullable Schema schema, Map<?, ?> map, int depth, JsonGenerator json) throws IOException {
        Schema values = schema == null ? null : schema.valueSchema();
        boolean textKeys = schema == null
                ? map.keySet().stream().allMatch(String.class::isInstance)
                : schema.keySchema().type() == Schema.Type.STRING;
        if (textKeys) {
            json.writeStartObject();
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                json.writeFieldName(String.valueOf(entry.getKey()));
                generate(values, entry.getValue(), depth, json);
            }
            json.writeEndObject();
            return;
        }
        json.writeStartArray();
        for (Map.Entry<?, ?> entry : map.entrySet()) {
            json.writeStartArray();
            generate(schema == null ? null : schema.keySchema(), entry.getKey(), depth, json);
            generate(values, entry.getValue(), depth, json);
            json.writeEndArray();
        }
        json.writeEndArray();
    }

    private void generateScalar(@Nullable Schema schema, Object value, JsonGenerator json) throws IOException {
        if (value instanceof String string) {
            json.writeString(string);
        } else if (value instanceof Boolean flag) {
            json.writeBoolean(flag);
        } else if (value instanceof Double number) {
            json.writeNumber(number);
        } else if (value instanceof Float number) {
            json.writeNumber(number);
        } else if (value instanceof BigDecimal number) {
            json.writeNumber(DecimalColumns.text(number));
        } else if (value instanceof Number number) {
            json.writeNumber(number.toString());
        } else if (value instanceof java.util.Date date) {
            boolean days = schema != null && org.apache.kafka.connect.data.Date.LOGICAL_NAME.equals(schema.name());
            json.writeNumber(Math.floorDiv(date.getTime(), days ? TimeUnit.DAYS.toMillis(1) : 1));
        } else {
            json.writeBinary(ConnectValues.bytesOf(value));
        }
    }
}
