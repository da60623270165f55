package io.varve.converter.avro.write;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.JsonProperties;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericEnumSymbol;
import org.apache.avro.generic.GenericFixed;
import org.apache.avro.generic.IndexedRecord;
import org.jspecify.annotations.Nullable;

/** Turns a default value into the JSON in which Avro keeps it. */
final class DefaultJson {
    private DefaultJson() {}

    /** The JSON form of a datum of Avro's generic model. */
    static Object of(@Nullable Object datum) {
        if (datum instanceof IndexedRecord record) {
            Map<String, Object> json = new LinkedHashMap<>();
            for (Schema.Field field : record.getSchema().getFields()) {
                json.put(field.name(), of(record.get(field.pos())));
            }
            return json;
        } else if (datum instanceof Map<?, ?> map) {
            Map<String, Object> json = new LinkedHashMap<>();
            map.forEach((key, value) -> json.put(key.toString(), of(value)));
            return json;
        } else if (datum instanceof List<?> items) {
            List<Object> json = new ArrayList<>();
            items.forEach(item -> json.add(of(item)));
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
