package io.varve.converter.json;

import com.fasterxml.jackson.core.JsonGenerator;
import io.varve.converter.struct.StructFields;
import io.varve.row.BadDataException;
import java.io.IOException;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.util.Collection;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/** Writes Connect data as JSON, and checks it against its schema if it has one. */
@SuppressWarnings("JavaUtilDate") // Connect's times are Dates
final class PayloadWriter {
    private final JsonGenerator json;
    private final boolean numericDecimals;
    private final boolean replacesNull;

    PayloadWriter(JsonGenerator json, boolean numericDecimals, boolean replacesNull) {
        this.json = json;
        this.numericDecimals = numericDecimals;
        this.replacesNull = replacesNull;
    }

    void write(@Nullable Schema schema, @Nullable Object given) throws IOException {
        // Where NULL is not allowed, Connect lets it stand for the default.
        Object value = given == null && schema != null && (replacesNull || !schema.isOptional())
                ? schema.defaultValue()
                : given;
        if (value == null) {
            if (schema != null && !schema.isOptional()) {
                throw new BadDataException("the value is null, which its schema does not allow. Make it optional");
            }
            json.writeNull();
        } else if (schema == null) {
            schemaless(value);
        } else {
            try {
                logical(schema, value);
            } catch (ClassCastException e) {
                throw new BadDataException("a " + value.getClass().getName() + " does not fit the type "
                        + Objects.requireNonNullElse(
                                schema.name(), schema.type().getName()));
            } catch (DataException e) {
                throw new BadDataException(String.valueOf(e.getMessage()), e);
            }
        }
    }

    private void logical(Schema schema, Object value) throws IOException {
        switch (Objects.requireNonNullElse(schema.name(), "")) {
            case Decimal.LOGICAL_NAME -> {
                if (numericDecimals) {
                    json.writeNumber((BigDecimal) value);
                } else {
                    json.writeBinary(Decimal.fromLogical(schema, (BigDecimal) value));
                }
            }
            case Date.LOGICAL_NAME -> json.writeNumber(Date.fromLogical(schema, (java.util.Date) value));
            case Time.LOGICAL_NAME -> json.writeNumber(Time.fromLogical(schema, (java.util.Date) value));
            case Timestamp.LOGICAL_NAME -> json.writeNumber(Timestamp.fromLogical(schema, (java.util.Date) value));
            default -> plain(schema, value);
        }
    }

    private void plain(Schema schema, Object value) throws IOException {
        switch (schema.type()) {
            case BOOLEAN -> json.writeBoolean((Boolean) value);
            case INT8 -> json.writeNumber(((Byte) value).intValue());
            case INT16 -> json.writeNumber(((Short) value).intValue());
            case INT32 -> json.writeNumber(((Integer) value).intValue());
            case INT64 -> json.writeNumber(((Long) value).longValue());
            case FLOAT32 -> json.writeNumber(((Float) value).floatValue());
            case FLOAT64 -> json.writeNumber(((Double) value).doubleValue());
            case STRING -> json.writeString(((CharSequence) value).toString());
            case BYTES -> json.writeBinary(StructFields.bytes(value));
            case ARRAY -> array(schema.valueSchema(), (Collection<?>) value);
            case MAP -> map(schema.keySchema(), schema.valueSchema(), (Map<?, ?>) value);
            case STRUCT -> struct(schema, (Struct) value);
        }
    }

    private void schemaless(Object value) throws IOException {
        if (value instanceof String text) {
            json.writeString(text);
        } else if (value instanceof Boolean flag) {
            json.writeBoolean(flag);
        } else if (value instanceof Double number) {
            json.writeNumber(number.doubleValue());
        } else if (value instanceof Float number) {
            json.writeNumber(number.floatValue());
        } else if (value instanceof BigDecimal || value instanceof BigInteger) {
            json.writeNumber(value.toString());
        } else if (value instanceof Long
                || value instanceof Integer
                || value instanceof Short
                || value instanceof Byte) {
            json.writeNumber(((Number) value).longValue());
        } else if (value instanceof Map<?, ?> map) {
            map(null, null, map);
        } else if (value instanceof Collection<?> items) {
            array(null, items);
        } else if (value instanceof byte[] || value instanceof ByteBuffer) {
            json.writeBinary(StructFields.bytes(value));
        } else if (value instanceof java.util.Date date) {
            json.writeNumber(date.getTime());
        } else if (value instanceof Struct struct) {
            struct(struct.schema(), struct);
        } else {
            throw new BadDataException("a " + value.getClass().getName() + " is not one of Connect's types");
        }
    }

    private void array(@Nullable Schema item, Collection<?> items) throws IOException {
        json.writeStartArray();
        for (Object value : items) {
            write(item, value);
        }
        json.writeEndArray();
    }

    /** A map whose keys are not strings is an array of pairs. */
    private void map(@Nullable Schema keys, @Nullable Schema values, Map<?, ?> map) throws IOException {
        boolean allText = map.keySet().stream().allMatch(CharSequence.class::isInstance);
        if (keys == null ? allText : keys.type() == Schema.Type.STRING) {
            if (!allText) {
                throw new BadDataException("a key of the map is null or not a string, which a JSON object cannot hold");
            }
            json.writeStartObject();
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                json.writeFieldName(entry.getKey().toString());
                write(values, entry.getValue());
            }
            json.writeEndObject();
            return;
        }
        json.writeStartArray();
        for (Map.Entry<?, ?> entry : map.entrySet()) {
            json.writeStartArray();
            write(keys, entry.getKey());
            write(values, entry.getValue());
            json.writeEndArray();
        }
        json.writeEndArray();
    }

    private void struct(Schema schema, Struct struct) throws IOException {
        if (!struct.schema().equals(schema)) {
            throw new BadDataException("the struct has another schema than the one that is declared for it");
        }
        json.writeStartObject();
        for (Field field : schema.fields()) {
            json.writeFieldName(field.name());
            write(field.schema(), struct.getWithoutDefault(field.name()));
        }
        json.writeEndObject();
    }
}
