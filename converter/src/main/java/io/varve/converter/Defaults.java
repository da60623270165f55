package io.varve.converter;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.avro.JsonProperties;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericEnumSymbol;
import org.apache.avro.generic.GenericFixed;
import org.apache.avro.generic.IndexedRecord;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Default values, between Connect's form and the JSON in which Avro keeps them. */
@SuppressWarnings("JavaUtilDate")
final class Defaults {
    private Defaults() {}

    /** Null if there is no default, or one of the wrong type: registries hold such schemas, and their data is sound. */
    static @Nullable Object toConnect(Node node, Supplier<@Nullable Object> json) {
        try {
            return convert(node, json.get());
        } catch (RuntimeException wrongType) {
            return null;
        }
    }

    private static @Nullable Object convert(Node node, @Nullable Object json) {
        if (json == null || json == JsonProperties.NULL_VALUE) {
            return null;
        }
        return switch (node.kind) {
            case NULL -> null;
            case BOOLEAN -> (Boolean) json;
            case INT8 -> Byte.valueOf(((Number) json).byteValue());
            case INT16 -> Short.valueOf(((Number) json).shortValue());
            case INT32 -> Integer.valueOf(((Number) json).intValue());
            case INT64 -> Long.valueOf(((Number) json).longValue());
            case FLOAT -> Float.valueOf(json.toString());
            case DOUBLE -> Double.valueOf(json.toString());
            case DATE -> new Date(((Number) json).intValue() * Conventions.MILLIS_PER_DAY);
            case TIME, TIMESTAMP -> new Date(((Number) json).longValue());
            case STRING, ENUM -> (String) json;
            case BYTES -> ByteBuffer.wrap(bytes(json));
            case DECIMAL -> new BigDecimal(new BigInteger(bytes(json)), node.scale);
            case ARRAY ->
                ((List<?>) json)
                        .stream().map(item -> convert(node.children[0], item)).toList();
            case MAP -> map(node, json);
            case RECORD -> struct(node, (Map<?, ?>) json);
            case UNION -> new Struct(node.schema).put(node.schema.fields().get(0), convert(node.children[0], json));
        };
    }

    private static byte[] bytes(Object json) {
        return json instanceof String text ? text.getBytes(StandardCharsets.ISO_8859_1) : (byte[]) json;
    }

    private static Map<?, ?> map(Node node, Object json) {
        Map<@Nullable Object, @Nullable Object> map = new LinkedHashMap<>();
        if (json instanceof Map<?, ?> entries) {
            entries.forEach((key, value) -> map.put(key, convert(node.children[1], value)));
            return map;
        }
        for (Object item : (List<?>) json) {
            // Confluent's converter writes an entry as a pair, where Avro wants a record.
            List<?> pair =
                    item instanceof Map<?, ?> entry ? List.of(entry.get("key"), entry.get("value")) : (List<?>) item;
            map.put(convert(node.children[0], pair.get(0)), convert(node.children[1], pair.get(1)));
        }
        return map;
    }

    private static Struct struct(Node node, Map<?, ?> json) {
        Struct struct = new Struct(node.schema);
        for (Field field : node.schema.fields()) {
            Object given =
                    json.get(node.layout.avro.getFields().get(field.index()).name());
            if (given != null) {
                struct.put(field, convert(node.layout.fields[field.index()], given));
            }
        }
        struct.validate();
        return struct;
    }

    /** The JSON form of a datum of Avro's generic model. */
    static Object toJson(@Nullable Object datum) {
        if (datum instanceof IndexedRecord record) {
            Map<String, Object> json = new LinkedHashMap<>();
            for (Schema.Field field : record.getSchema().getFields()) {
                json.put(field.name(), toJson(record.get(field.pos())));
            }
            return json;
        } else if (datum instanceof Map<?, ?> map) {
            Map<String, Object> json = new LinkedHashMap<>();
            map.forEach((key, value) -> json.put(key.toString(), toJson(value)));
            return json;
        } else if (datum instanceof List<?> items) {
            List<Object> json = new ArrayList<>();
            items.forEach(item -> json.add(toJson(item)));
            return json;
        } else if (datum instanceof ByteBuffer buffer) {
            return StandardCharsets.ISO_8859_1.decode(buffer).toString();
        } else if (datum instanceof GenericFixed fixed) {
            return new String(fixed.bytes(), StandardCharsets.ISO_8859_1);
        } else if (datum instanceof CharSequence || datum instanceof GenericEnumSymbol) {
            return datum.toString();
        }
        return datum == null ? JsonProperties.NULL_VALUE : datum;
    }
}
