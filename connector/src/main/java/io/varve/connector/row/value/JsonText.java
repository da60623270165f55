package io.varve.connector.row.value;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import io.varve.connector.row.column.DecimalColumns;
import io.varve.converter.struct.StructFields;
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

    /** Jackson and most query engines read JSON of this depth, with room to spare. */
    private static final int MAX_READABLE_DEPTH = 500;

    /** A number that would take more zeros than this keeps its exponent. */
    private static final int MAX_PLAIN_SCALE = 100;

    private final AvroOutput text = RowLimits.newBuffer();
    private final boolean readable;

    public JsonText() {
        this(false);
    }

    private JsonText(boolean readable) {
        this.readable = readable;
    }

    /**
     * For JSON that is queried with no schema at hand: times with a schema are ISO 8601 text, and all decimals are
     * numbers. It may be nested more deeply than columns may.
     */
    public static JsonText readable() {
        return new JsonText(true);
    }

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
        if (readable && depth > MAX_READABLE_DEPTH) {
            throw new BadValueException(
                    "it is nested more than " + MAX_READABLE_DEPTH + " levels deep. Send the deep part as text.");
        }
        if (!readable && depth > RowLimits.MAX_DEPTH) {
            throw RowLimits.tooDeep();
        }
        Object plain = readable && schema != null && value != null ? withoutLogicalType(schema, value) : null;
        if (plain != null) {
            generateScalar(null, plain, json);
        } else if (value == null) {
            json.writeNull();
        } else if (value instanceof TypedValue typed) {
            generate(typed.schema(), typed.value(), depth, json);
        } else if (value instanceof Struct struct) {
            json.writeStartObject();
            for (Field field : struct.schema().fields()) {
                json.writeFieldName(ConnectValues.wellFormed(field.name()));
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

    /** A time as text, or a decimal as a number. Null for anything else, and for a value that is unlike its type. */
    private static @Nullable Object withoutLogicalType(Schema schema, Object value) {
        TimeType type = TimeType.of(schema);
        ConnectTimes times = ConnectTimes.of(schema);
        try {
            if (type == null || times == null) {
                return DecimalColumns.valueOf(schema, value);
            }
            boolean asSent = value instanceof String || (value instanceof Struct parts && type.isOffCalendar(parts));
            return asSent ? null : times.text(value);
        } catch (RuntimeException unlikeItsType) {
            return null;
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
                json.writeFieldName(ConnectValues.wellFormed(String.valueOf(entry.getKey())));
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
            json.writeString(ConnectValues.wellFormed(string));
        } else if (value instanceof Boolean flag) {
            json.writeBoolean(flag);
        } else if (value instanceof Double number) {
            json.writeNumber(number);
        } else if (value instanceof Float number) {
            json.writeNumber(number);
        } else if (value instanceof BigDecimal number) {
            boolean far = readable && Math.abs((long) number.scale()) > MAX_PLAIN_SCALE;
            json.writeNumber(far ? number.toString() : DecimalColumns.text(number));
        } else if (value instanceof Number number) {
            json.writeNumber(number.toString());
        } else if (value instanceof java.util.Date date) {
            boolean days = schema != null && org.apache.kafka.connect.data.Date.LOGICAL_NAME.equals(schema.name());
            json.writeNumber(Math.floorDiv(date.getTime(), days ? TimeUnit.DAYS.toMillis(1) : 1));
        } else {
            json.writeBinary(StructFields.bytes(value));
        }
    }
}
