package io.varve.smt;

import java.util.Map;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Reads one field of a struct or of a schemaless map. NULL stays NULL, and a field that is not there is NULL. */
public interface Getter {
    @Nullable
    Object from(Object container);

    static Getter of(Schema struct, String name) {
        Field field = struct.field(name);
        if (field == null) {
            return container -> null;
        }
        Field plain = withoutDefault(field);
        return container -> ((Struct) container).get(plain);
    }

    static Getter ofMap(String name) {
        return container -> ((Map<?, ?>) container).get(name);
    }

    /**
     * {@code Struct.get(Field)} looks up no name, but turns NULL into the default of the field that it is given. This
     * one has none, except where NULL is not allowed and the default is how Connect spells the value.
     */
    static Field withoutDefault(Field field) {
        return field.schema().isOptional()
                ? new Field(field.name(), field.index(), Schema.OPTIONAL_STRING_SCHEMA)
                : field;
    }
}
