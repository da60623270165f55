package io.varve.connector.row.value;

import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * A struct on its way to a row, which neither checks its values nor knows defaults. Connect checks a whole value again
 * at each level that it is put into, and the row's writers check anyway.
 */
public final class LenientStruct extends Struct {
    private final @Nullable Object[] values;

    public LenientStruct(Schema schema) {
        super(schema);
        values = new Object[schema.fields().size()];
    }

    @Override
    public Struct put(Field field, @Nullable Object value) {
        values[field.index()] = value;
        return this;
    }

    @Override
    public @Nullable Object get(Field field) {
        return values[field.index()];
    }

    @Override
    public @Nullable Object get(String name) {
        return get(schema().field(name));
    }

    @Override
    public @Nullable Object getWithoutDefault(String name) {
        return get(schema().field(name));
    }
}
