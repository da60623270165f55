package io.varve.smt.envelope;

import io.varve.converter.struct.LazyStruct;
import io.varve.converter.struct.StructFields;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Reads one field of a struct or of a schemaless map. NULL stays NULL, and a field that is not there is NULL. */
public final class FieldReader {
    private final String name;

    /** Null if the struct lacks it, or the container is a map. */
    private final @Nullable Field field;

    private final boolean mayBeText;

    private FieldReader(String name, @Nullable Field field, boolean mayBeText) {
        this.mayBeText = mayBeText;
        this.name = name;
        this.field = field;
    }

    public static FieldReader of(Schema struct, String name) {
        Field field = struct.field(name);
        return field == null
                ? new FieldReader(name, null, false)
                : new FieldReader(
                        name, StructFields.withoutDefault(field), field.schema().type() == Schema.Type.STRING);
    }

    public static FieldReader ofMap(String name) {
        return new FieldReader(name, null, true);
    }

    /** False if the schema shows that the value is never a String. */
    boolean mayBeText() {
        return mayBeText;
    }

    /** The value, which is only to be read: a change to it need not show in its container. */
    public @Nullable Object from(Object container) {
        if (field == null) {
            return container instanceof Struct ? null : ((Map<?, ?>) container).get(name);
        }
        return container instanceof LazyStruct lazy && field.schema().defaultValue() == null
                ? lazy.peek(field.index())
                : ((Struct) container).get(field);
    }

    /** All the fields of a struct or a map, without JsonConverter's wrapping; none for anything else. */
    public static Map<?, ?> readAll(@Nullable Object value) {
        if (value instanceof Struct struct) {
            Map<String, @Nullable Object> fields = new LinkedHashMap<>();
            struct.schema()
                    .fields()
                    .forEach(field -> fields.put(field.name(), struct.get(StructFields.withoutDefault(field))));
            return fields;
        }
        if (value instanceof Map<?, ?> map) {
            boolean wrapped = map.size() == 2 && map.containsKey("schema");
            return wrapped && map.get("payload") instanceof Map<?, ?> payload ? payload : map;
        }
        return Map.of();
    }
}
