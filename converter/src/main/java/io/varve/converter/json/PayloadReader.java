package io.varve.converter.json;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import io.varve.converter.schema.Conventions;
import io.varve.row.BadDataException;
import java.io.IOException;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.kafka.connect.data.Date;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.jspecify.annotations.Nullable;

/** Reads one record's payload by its schema, from the parser's tokens straight into Connect data. */
final class PayloadReader {
    /** Each {@code {}} in a list of wide structs takes two bytes of text, and a slot in memory for every field. */
    static final int MAX_MISSING_FIELDS = 4_000_000;

    /** How Jackson, and so Kafka's converter, writes the floats that JSON has no number for. */
    private static final Set<String> NOT_FINITE = Set.of("NaN", "Infinity", "-Infinity");

    private final JsonParser parser;
    private final boolean replacesNull;
    private final Consumer<String> onUnknownField;
    private long missingFields;

    /** @param onUnknownField is given the name of each field that is left out because its struct's schema lacks it */
    PayloadReader(JsonParser parser, boolean replacesNull, Consumer<String> onUnknownField) {
        this.parser = parser;
        this.replacesNull = replacesNull;
        this.onUnknownField = onUnknownField;
    }

    /** Reads the value at the parser's token. */
    @Nullable
    Object read(Schema schema) throws IOException {
        JsonToken token = parser.currentToken();
        if (token == null || token == JsonToken.VALUE_NULL) {
            Object value = replacesNull ? schema.defaultValue() : null;
            if (value == null && !schema.isOptional()) {
                throw new BadDataException("the value is null, which its schema does not allow. Make it optional"
                        + (schema.defaultValue() == null ? "" : ", or set replace.null.with.default=true"));
            }
            return value;
        }
        return switch (Objects.requireNonNullElse(schema.name(), "")) {
            case Decimal.LOGICAL_NAME -> decimal(schema);
            case Date.LOGICAL_NAME -> Date.toLogical(schema, (int) whole(Integer.MIN_VALUE, Integer.MAX_VALUE));
            case Time.LOGICAL_NAME -> Time.toLogical(schema, (int) whole(0, Conventions.MILLIS_PER_DAY));
            case Timestamp.LOGICAL_NAME -> Timestamp.toLogical(schema, whole(Long.MIN_VALUE, Long.MAX_VALUE));
            default -> plain(schema);
        };
    }

    private Object plain(Schema schema) throws IOException {
        return switch (schema.type()) {
            case BOOLEAN ->
                expect(parser.currentToken().isBoolean(), "true or false").getBooleanValue();
            case INT8 -> (byte) whole(Byte.MIN_VALUE, Byte.MAX_VALUE);
            case INT16 -> (short) whole(Short.MIN_VALUE, Short.MAX_VALUE);
            case INT32 -> (int) whole(Integer.MIN_VALUE, Integer.MAX_VALUE);
            case INT64 -> whole(Long.MIN_VALUE, Long.MAX_VALUE);
            case FLOAT32 -> (float) floating(true);
            case FLOAT64 -> floating(false);
            case STRING -> expect(JsonToken.VALUE_STRING, "a string").getText();
            case BYTES -> bytes();
            case ARRAY -> array(schema.valueSchema());
            case MAP -> schema.keySchema().type() == Schema.Type.STRING ? object(schema) : pairs(schema);
            case STRUCT -> struct(schema);
        };
    }

    private long whole(long least, long most) throws IOException {
        return JsonNumbers.whole(expect(parser.currentToken().isNumeric(), "a whole number"), least, most);
    }

    private double floating(boolean single) throws IOException {
        if (parser.hasToken(JsonToken.VALUE_STRING) && NOT_FINITE.contains(parser.getText())) {
            return Double.parseDouble(parser.getText());
        }
        expect(parser.currentToken().isNumeric(), "a number");
        double number = single ? parser.getFloatValue() : parser.getDoubleValue();
        if (Double.isInfinite(number) && !parser.isNaN()) {
            throw new BadDataException("the number is too large for its floating-point type. Make it a decimal");
        }
        return number;
    }

    private BigDecimal decimal(Schema schema) throws IOException {
        if (parser.currentToken().isNumeric()) {
            return JsonNumbers.decimal(parser);
        }
        byte[] unscaled = bytes();
        expect(unscaled.length > 0, "a decimal, as a number or as base64 text that is not empty");
        return Decimal.toLogical(schema, unscaled);
    }

    private byte[] bytes() throws IOException {
        String text = expect(JsonToken.VALUE_STRING, "base64 text").getText();
        try {
            return Base64.getDecoder().decode(text.indexOf('\n') < 0 ? text : text.replaceAll("\\s", ""));
        } catch (IllegalArgumentException notBase64) {
            // The JDK's decoder has no exception of its own.
            throw new BadDataException(
                    "the schema asks for base64 text, and this string is not valid base64. Correct the"
                            + " record, or make the field a string");
        }
    }

    private List<@Nullable Object> array(Schema item) throws IOException {
        expect(JsonToken.START_ARRAY, "an array");
        List<@Nullable Object> items = new ArrayList<>();
        while (parser.nextToken() != JsonToken.END_ARRAY) {
            items.add(read(item));
        }
        return items;
    }

    private Map<String, @Nullable Object> object(Schema map) throws IOException {
        expect(JsonToken.START_OBJECT, "an object");
        Map<String, @Nullable Object> entries = new LinkedHashMap<>();
        for (String key = parser.nextFieldName(); key != null; key = parser.nextFieldName()) {
            parser.nextToken();
            entries.put(key, read(map.valueSchema()));
        }
        return entries;
    }

    /** A map whose keys are not strings is an array of pairs. */
    private Map<@Nullable Object, @Nullable Object> pairs(Schema map) throws IOException {
        String pair = "an array of a key and a value";
        expect(JsonToken.START_ARRAY, "an array of pairs");
        Map<@Nullable Object, @Nullable Object> entries = new LinkedHashMap<>();
        while (parser.nextToken() != JsonToken.END_ARRAY) {
            expect(JsonToken.START_ARRAY, pair);
            expect(parser.nextToken() != JsonToken.END_ARRAY, pair);
            Object key = read(map.keySchema());
            expect(parser.nextToken() != JsonToken.END_ARRAY, pair);
            entries.put(key, read(map.valueSchema()));
            expect(parser.nextToken() == JsonToken.END_ARRAY, pair);
        }
        return entries;
    }

    /** Producers nearly always write every field, in the schema's order. Then no name is looked up. */
    private Struct struct(Schema schema) throws IOException {
        expect(JsonToken.START_OBJECT, "an object");
        List<Field> fields = schema.fields();
        Struct struct = new Struct(schema);
        int count = 0;
        boolean inOrder = true;
        for (String name = parser.nextFieldName(); name != null; name = parser.nextFieldName()) {
            inOrder &= count < fields.size() && fields.get(count).name().equals(name);
            Field field = inOrder ? fields.get(count) : schema.field(name);
            parser.nextToken();
            if (field == null) {
                onUnknownField.accept(name);
                parser.skipChildren();
                continue;
            }
            count++;
            Object value = read(field.schema());
            if (value != null || !inOrder) {
                struct.put(field, value);
            }
        }
        if (!inOrder || count < fields.size()) {
            fillMissing(struct, Math.max(0, fields.size() - count));
        }
        return struct;
    }

    private void fillMissing(Struct struct, int count) {
        missingFields += count;
        if (missingFields > MAX_MISSING_FIELDS) {
            throw new BadDataException("the payload leaves out more than " + MAX_MISSING_FIELDS + " fields of its"
                    + " structs, which is the limit. Send smaller records");
        }
        for (Field field : struct.schema().fields()) {
            Schema type = field.schema();
            if ((replacesNull || !type.isOptional()) && struct.getWithoutDefault(field.name()) == null) {
                if (type.defaultValue() == null && !type.isOptional()) {
                    throw new BadDataException("the field '" + field.name() + "' is missing, which its schema does"
                            + " not allow. Make it optional");
                }
                struct.put(field, type.defaultValue());
            }
        }
    }

    private JsonParser expect(JsonToken token, String wanted) {
        return expect(parser.hasToken(token), wanted);
    }

    private JsonParser expect(boolean fits, String wanted) {
        if (fits) {
            return parser;
        }
        String found = switch (parser.currentToken()) {
            case START_OBJECT -> "an object";
            case START_ARRAY -> "an array";
            case END_ARRAY -> "too few items";
            case VALUE_STRING -> "a string";
            case VALUE_NUMBER_INT, VALUE_NUMBER_FLOAT -> "a number";
            default -> parser.currentToken().asString();
        };
        throw new BadDataException("the schema asks for " + wanted + ", and the payload has " + found
                + ". Correct the record or its schema");
    }
}
