package io.varve.connector.row.value;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Reads and copies values that have fields: structs, and the maps that stand for them where there is no schema. */
public final class Structs {
    private Structs() {}

    /** The value that a row gets for the field: a default stands in only where NULL is not allowed. */
    public static @Nullable Object get(Struct struct, Field field) {
        return field.schema().isOptional() ? struct.getWithoutDefault(field.name()) : struct.get(field);
    }

    /** A builder of the same kind of struct or list, with no fields and no default. */
    public static SchemaBuilder like(Schema schema, SchemaBuilder builder) {
        if (schema.name() != null) {
            builder.name(schema.name());
        }
        if (schema.parameters() != null) {
            builder.parameters(schema.parameters());
        }
        return schema.isOptional() ? builder.optional() : builder;
    }

    /** The value of a field as it was sent. Null if it is NULL, or if there is no such field. */
    public static @Nullable Object field(@Nullable Object parent, String name) {
        if (parent instanceof Struct struct) {
            return struct.schema().field(name) == null ? null : struct.getWithoutDefault(name);
        }
        return parent instanceof Map<?, ?> map ? map.get(name) : null;
    }

    /** The value of a field, with its schema if it has one. Null if it is NULL, or if there is no such field. */
    public static @Nullable Object member(@Nullable Object parent, String name) {
        Object holder = parent instanceof TypedValue typed ? typed.value() : parent;
        if (holder instanceof Struct struct) {
            Field field = struct.schema().field(name);
            Object value = field == null ? null : get(struct, field);
            return field == null || value == null ? null : new TypedValue(field.schema(), value);
        }
        return holder instanceof Map<?, ?> map ? map.get(name) : null;
    }

    /** A copy in which the field at the path is NULL. */
    public static @Nullable Object withNull(@Nullable Object value, List<String> path) {
        if (path.isEmpty()) {
            return null;
        }
        String name = path.get(0);
        List<String> rest = path.subList(1, path.size());
        if (value instanceof Struct struct) {
            Struct copy = new LenientStruct(struct.schema());
            for (Field field : struct.schema().fields()) {
                Object member = get(struct, field);
                copy.put(field, field.name().equals(name) ? withNull(member, rest) : member);
            }
            return copy;
        }
        if (value instanceof Map<?, ?> map && map.containsKey(name)) {
            Map<Object, @Nullable Object> copy = new LinkedHashMap<>(map);
            copy.put(name, withNull(map.get(name), rest));
            return copy;
        }
        return value instanceof TypedValue typed
                ? new TypedValue(typed.schema(), withNull(typed.value(), path))
                : value;
    }
}
