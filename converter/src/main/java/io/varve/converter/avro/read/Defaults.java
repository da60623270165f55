package io.varve.converter.avro.read;

import io.varve.converter.schema.Conventions;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Date;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.avro.JsonProperties;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Turns the JSON in which Avro keeps a default value into Connect's form. */
@SuppressWarnings("JavaUtilDate")
final class Defaults {
    private Defaults() {}

    /** Null if there is no default, or one of the wrong type: registries hold such schemas, and their data is sound. */
    static @Nullable Object toConnect(ReadNode node, Supplier<@Nullable Object> json) {
        try {
            return convert(node, json.get());
        } catch (RuntimeException wrongType) {
            return null;
        }
    }

    private static @Nullable Object convert(ReadNode node, @Nullable Object json) {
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
            case BYTES, BYTE_ARRAY -> ByteBuffer.wrap(bytes(json));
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

    private static Map<?, ?> map(ReadNode node, Object json) {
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

    private static Struct struct(ReadNode node, Map<?, ?> json) {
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
}
