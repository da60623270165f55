package io.varve.smt;

import io.varve.converter.AvroStruct;
import java.util.Map;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Reads one field of a struct or of a schemaless map. NULL stays NULL, and a field that is not there is NULL. */
public final class Getter {
    private final String name;

    /** Null if the struct lacks it, or the container is a map. */
    private final @Nullable Field field;

    private Getter(String name, @Nullable Field field) {
        this.name = name;
        this.field = field;
    }

    static Getter of(Schema struct, String name) {
        Field field = struct.field(name);
        return new Getter(name, field == null ? null : withoutDefault(field));
    }

    static Getter ofMap(String name) {
        return new Getter(name, null);
    }

    /** The value, which is only to be read: a change to it need not show in its container. */
    @Nullable
    Object from(Object container) {
        if (field == null) {
            return container instanceof Struct ? null : ((Map<?, ?>) container).get(name);
        }
        return container instanceof AvroStruct avro && field.schema().defaultValue() == null
                ? avro.peek(field.index())
                : ((Struct) container).get(field);
    }

    /**
     * {@code Struct.get(Field)} looks up no name, but turns NULL into the default of the field that it is given. This
     * one has none, except where NULL is not allowed and the default is how Connect spells the value.
     */
    public static Field withoutDefault(Field field) {
        return field.schema().isOptional()
                ? new Field(field.name(), field.index(), Schema.OPTIONAL_STRING_SCHEMA)
                : field;
    }
}
