package io.varve.converter;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.storage.Converter;

/** Varve's JSON converter and Kafka's, side by side. */
final class JsonConverters {
    private JsonConverters() {}

    static JsonConverter ours(Map<String, ?> settings) {
        JsonConverter converter = new JsonConverter();
        converter.configure(settings, false);
        return converter;
    }

    /** It keeps NULL unless the settings say otherwise, as Varve's does. */
    static Converter kafkas(Map<String, ?> settings) {
        Map<String, Object> all = new HashMap<>(Map.of("replace.null.with.default", false));
        all.putAll(settings);
        Converter converter = new org.apache.kafka.connect.json.JsonConverter();
        converter.configure(all, false);
        return converter;
    }

    /** JSON in which single quotes stand for double ones. */
    static byte[] json(String text) {
        return text.replace('\'', '"').getBytes(UTF_8);
    }

    /** The value in a form whose {@code equals} compares bytes by content, and sees a NULL beside a default. */
    static Object comparable(Object value) {
        if (value instanceof Struct struct) {
            return struct.schema().fields().stream()
                    .map(field -> comparable(struct.getWithoutDefault(field.name())))
                    .toList();
        }
        if (value instanceof Map<?, ?> map) {
            Map<Object, Object> copy = new HashMap<>();
            map.forEach((key, member) -> copy.put(comparable(key), comparable(member)));
            return copy;
        }
        if (value instanceof List<?> list) {
            return list.stream().map(JsonConverters::comparable).toList();
        }
        return value instanceof byte[] bytes ? "0x" + HexFormat.of().formatHex(bytes) : value;
    }
}
