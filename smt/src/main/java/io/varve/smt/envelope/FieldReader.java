package io.varve.smt.envelope;

import io.varve.converter.struct.LazyStruct;
import io.varve.converter.struct.StructFields;
import java.nio.ByteBuffer;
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

    /** Whether NULL is read as NULL, and not as the field's default. */
    private final boolean hasNoDefault;

    private FieldReader(String name, @Nullable Field field, boolean mayBeText) {
        this.mayBeText = mayBeText;
        this.name = name;
        this.field = field;
        hasNoDefault = field != null && field.schema().defaultValue() == null;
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
        return container instanceof LazyStruct lazy && hasNoDefault
                ? lazy.peek(field.index())
                : ((Struct) container).get(field);
    }

    /** The value if it is a number, or else {@code otherwise}. */
    long longFrom(Object container, long otherwise) {
        if (field != null && hasNoDefault && container instanceof LazyStruct lazy) {
            return lazy.peekLong(field.index(), otherwise);
        }
        return from(container) instanceof Number number ? number.longValue() : otherwise;
    }

    /** The bytes of the value if it is text, or else none. They are only to be read. */
    ByteBuffer utf8From(Object container) {
        if (field != null && hasNoDefault && container instanceof LazyStruct lazy) {
            return lazy.peekUtf8(field.index());
        }
        return StructFields.utf8(from(container));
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
