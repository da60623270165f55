package io.varve.smt;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/**
 * A flat row as a view: the columns of the event's own struct, which are neither copied nor decoded, and then the added
 * ones. To its callers it is a struct like any other, and the first {@code put} copies it.
 */
public final class ChangeRow extends Struct {
    /** The superclass gets a schema with no fields, so that it allocates nothing for values that it never holds. */
    private static final Schema NO_FIELDS = SchemaBuilder.struct().build();

    private final FlatSchema layout;
    private final Struct columns;
    private final @Nullable Object[] added;

    /** All the values, once one has been put. */
    private @Nullable Struct changed;

    ChangeRow(FlatSchema layout, Struct columns, @Nullable Object[] added) {
        super(NO_FIELDS);
        this.layout = layout;
        this.columns = columns;
        this.added = added;
    }

    /** The struct whose fields are this one's first fields, by position; null if that no longer holds. */
    public @Nullable Struct columns() {
        return changed == null ? columns : null;
    }

    @Override
    public Schema schema() {
        return layout.schema();
    }

    private @Nullable Object value(int index) {
        if (changed != null) {
            return changed.getWithoutDefault(schema().fields().get(index).name());
        }
        int count = layout.columnCount();
        return index < count ? layout.column(columns, index) : added[index - count];
    }

    private Field field(String name) {
        Field field = schema().field(name);
        if (field == null) {
            throw new DataException(name + " is not a valid field name");
        }
        return field;
    }

    @Override
    public @Nullable Object get(Field field) {
        Object value = value(field.index());
        return value == null ? field.schema().defaultValue() : value;
    }

    @Override
    public @Nullable Object get(String name) {
        return get(field(name));
    }

    @Override
    public @Nullable Object getWithoutDefault(String name) {
        return value(field(name).index());
    }

    @Override
    public Struct put(String name, @Nullable Object value) {
        return put(field(name), value);
    }

    @Override
    public Struct put(Field field, @Nullable Object value) {
        if (changed == null) {
            changed = plain();
        }
        changed.put(field, value);
        return this;
    }

    @Override
    public void validate() {
        plain().validate();
    }

    /** A copy that is no view. */
    Struct plain() {
        Struct copy = new Struct(schema());
        for (Field field : schema().fields()) {
            Object value = value(field.index());
            if (value != null) {
                copy.put(field, value);
            }
        }
        return copy;
    }

    private <T> @Nullable T typed(String name, Class<T> type) {
        Object value = getWithoutDefault(name);
        if (value != null && !type.isInstance(value)) {
            throw new DataException("Field '" + name + "' is not of type " + type.getSimpleName());
        }
        return type.cast(value);
    }

    @Override
    public @Nullable Byte getInt8(String name) {
        return typed(name, Byte.class);
    }

    @Override
    public @Nullable Short getInt16(String name) {
        return typed(name, Short.class);
    }

    @Override
    public @Nullable Integer getInt32(String name) {
        return typed(name, Integer.class);
    }

    @Override
    public @Nullable Long getInt64(String name) {
        return typed(name, Long.class);
    }

    @Override
    public @Nullable Float getFloat32(String name) {
        return typed(name, Float.class);
    }

    @Override
    public @Nullable Double getFloat64(String name) {
        return typed(name, Double.class);
    }

    @Override
    public @Nullable Boolean getBoolean(String name) {
        return typed(name, Boolean.class);
    }

    @Override
    public @Nullable String getString(String name) {
        return typed(name, String.class);
    }

    @Override
    public @Nullable Struct getStruct(String name) {
        return typed(name, Struct.class);
    }

    @Override
    public byte @Nullable [] getBytes(String name) {
        if (getWithoutDefault(name) instanceof ByteBuffer buffer) {
            byte[] bytes = new byte[buffer.remaining()];
            buffer.duplicate().get(bytes);
            return bytes;
        }
        return typed(name, byte[].class);
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> @Nullable List<T> getArray(String name) {
        return typed(name, List.class);
    }

    @Override
    @SuppressWarnings("unchecked")
    public <K, V> @Nullable Map<K, V> getMap(String name) {
        return typed(name, Map.class);
    }

    private static @Nullable Object[] values(Struct struct) {
        return struct.schema().fields().stream()
                .map(field -> struct.getWithoutDefault(field.name()))
                .toArray();
    }

    /** A plain struct compares classes, so it is never equal to this one, though this one can be equal to it. */
    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Struct that
                && schema().equals(that.schema())
                && Arrays.deepEquals(values(this), values(that));
    }

    @Override
    public int hashCode() {
        return Objects.hash(schema(), Arrays.deepHashCode(values(this)));
    }

    @Override
    public String toString() {
        return plain().toString();
    }
}
