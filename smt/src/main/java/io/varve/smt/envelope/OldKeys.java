package io.varve.smt.envelope;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.json.JsonMapper;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.RoundingMode;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.regex.Pattern;
import org.apache.kafka.connect.connector.ConnectRecord;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.data.Values;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.header.Header;
import org.jspecify.annotations.Nullable;

/**
 * Reads the key that a row had before a key change. Debezium puts it in a header as a struct, but header converters
 * deliver it as text, as bytes, or as a map whose types they guessed.
 */
@SuppressWarnings("JavaUtilDate") // Connect's times are Dates
public final class OldKeys {
    private static final String HEADER = "__debezium.oldkey";
    /** A float keeps this many decimal digits. Connect's default header converter reads every fraction as one. */
    private static final int FLOAT_DIGITS = 6;

    private static final int MAX_EXPONENT = 20_000;
    private static final Pattern ESCAPE = Pattern.compile("\\\\([\\\\\"])");
    private static final ObjectMapper JSON = JsonMapper.builder()
            .enable(JsonReadFeature.ALLOW_UNESCAPED_CONTROL_CHARS)
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .build();

    private OldKeys() {}

    /** The old key's fields by name; null if the key did not change. Throws if the header cannot be read. */
    public static @Nullable Map<?, ?> read(ConnectRecord<?> record) {
        Header header = record.headers().isEmpty() ? null : record.headers().lastWithName(HEADER);
        Object value = header == null ? null : header.value();
        if (value == null) {
            return null;
        }
        if (value instanceof byte[] bytes) {
            value = new String(bytes, StandardCharsets.UTF_8);
        }
        // Connect's default header converter makes linked maps; JsonConverter, whose text is right, makes plain ones.
        Map<?, ?> fields = FieldReader.readAll(
                value instanceof String text ? parse(text) : value instanceof LinkedHashMap ? unescaped(value) : value);
        if (fields.isEmpty()) {
            throw new DataException("The header holds no key");
        }
        return fields;
    }

    /** Connect writes a struct as JSON, but for dates, which only its own parser reads. */
    private static @Nullable Object parse(String text) {
        try {
            return JSON.readValue(text, Object.class);
        } catch (JsonProcessingException notJson) {
            return unescaped(Values.parseString(text).value());
        }
    }

    /** Connect's parser leaves in the backslashes that its writer put before quotes and backslashes. */
    private static @Nullable Object unescaped(@Nullable Object value) {
        if (value instanceof Map<?, ?> map) {
            Map<@Nullable Object, @Nullable Object> plain = new LinkedHashMap<>();
            map.forEach((name, member) -> plain.put(unescaped(name), unescaped(member)));
            return plain;
        }
        return value instanceof String text ? ESCAPE.matcher(text).replaceAll("$1") : value;
    }

    public static Struct typed(Schema schema, Map<?, ?> fields) {
        Struct struct = new Struct(schema);
        for (Field field : schema.fields()) {
            Object value = fields.get(field.name());
            if (value != null) {
                struct.put(field, convert(field.schema(), value));
            }
        }
        return struct;
    }

    /** In the types that JsonConverter gives the same columns of a schemaless row. */
    public static Map<Object, @Nullable Object> schemaless(Map<?, ?> fields) {
        Map<Object, @Nullable Object> key = new LinkedHashMap<>();
        fields.forEach((name, value) -> {
            if (value instanceof Map || value instanceof Struct) {
                key.put(name, schemaless(FieldReader.readAll(value)));
            } else if (value instanceof Number) {
                BigDecimal number = exact(value);
                key.put(name, number.scale() <= 0 ? (Object) number.longValueExact() : (Object) number.doubleValue());
            } else {
                key.put(name, value == null || value instanceof Boolean ? value : Values.convertToString(null, value));
            }
        });
        return key;
    }

    private static Object convert(Schema schema, Object value) {
        String logical = schema.name() == null ? "" : schema.name();
        if (value instanceof java.util.Date date && logical.equals("io.debezium.time.ZonedTimestamp")) {
            return date.toInstant().toString();
        }
        return switch (logical) {
            case Decimal.LOGICAL_NAME ->
                decimal(Integer.parseInt(schema.parameters().get(Decimal.SCALE_FIELD)), value);
            case Date.LOGICAL_NAME, Time.LOGICAL_NAME, Timestamp.LOGICAL_NAME -> time(schema, value);
            default ->
                switch (schema.type()) {
                    case INT8 -> exact(value).byteValueExact();
                    case INT16 -> exact(value).shortValueExact();
                    case INT32 -> exact(value).intValueExact();
                    case INT64 -> exact(value).longValueExact();
                    case FLOAT32 -> ((Number) value).floatValue();
                    case FLOAT64 -> exact(value).doubleValue();
                    case STRING -> Values.convertToString(null, value);
                    case BYTES ->
                        value instanceof String text ? Base64.getDecoder().decode(text) : value;
                    case STRUCT -> typed(schema, FieldReader.readAll(value));
                    default -> value;
                };
        };
    }

    private static Object time(Schema schema, Object value) {
        if (!(value instanceof Number)) {
            return value instanceof String text ? Values.parseString(text).value() : value;
        }
        long count = exact(value).longValueExact();
        return Date.LOGICAL_NAME.equals(schema.name())
                ? Date.toLogical(schema, Math.toIntExact(count))
                : new java.util.Date(count);
    }

    private static BigDecimal decimal(int scale, Object value) {
        return value instanceof String base64
                ? new BigDecimal(new BigInteger(Base64.getDecoder().decode(base64)), scale)
                : exact(value).setScale(scale, RoundingMode.UNNECESSARY);
    }

    /** A wrong old key is worse than none, so a number that may have been rounded on its way is refused. */
    private static BigDecimal exact(Object value) {
        BigDecimal number = new BigDecimal(((Number) value).toString());
        if (Math.abs((long) number.scale()) > MAX_EXPONENT
                || (value instanceof Float && number.precision() > FLOAT_DIGITS)) {
            throw new ArithmeticException("The number may not be exact");
        }
        return number;
    }
}
