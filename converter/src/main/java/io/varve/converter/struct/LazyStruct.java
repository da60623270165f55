package io.varve.converter.struct;

import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.StringJoiner;
import org.apache.kafka.connect.data.ConnectSchema;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.jspecify.annotations.Nullable;

/**
 * A Struct that reads each field from a source only when it is asked for. Values that are put are held beside the
 * source, which never changes.
 *
 * <p>It overrides every method of {@link Struct} and behaves as one, with a single exception: a plain Struct's {@code
 * equals} compares classes, so it never accepts a LazyStruct, though a LazyStruct accepts it.
 */
public abstract class LazyStruct extends Struct {
    /**
     * False on a Kafka whose Struct has gained a method, which would read the superclass's empty values. No LazyStruct
     * may be handed to Connect then; plain Structs must take their place.
     */
    public static final boolean SUPPORTED = Arrays.stream(LazyStruct.class.getMethods())
            .noneMatch(method -> method.getDeclaringClass() == Struct.class);

    /** The superclass gets a schema with no fields, so that it allocates nothing for values that it never holds. */
    private static final Schema NO_FIELDS = SchemaBuilder.struct().build();

    private static final Object PUT_NULL = new Object();

    /** Values that were put, and mutable ones that were handed out, whose changes must show in this Struct. */
    private @Nullable Object @Nullable [] held;

    private boolean written;

    protected LazyStruct() {
        super(NO_FIELDS);
    }

    @Override
    public abstract Schema schema();

    /** Reads a field from the source. NULL stays NULL, whatever the field's default. */
    protected abstract @Nullable Object read(int index);

    /** Whether {@link #read} makes a new value for this field that a caller could change, such as a list. */
    protected abstract boolean readsMutableCopy(int index);

    /**
     * The Avro bytes of this Struct's first fields, by position, which may be copied in place of their values. Null if
     * there are none, or if the Struct has been modified.
     */
    public abstract @Nullable AvroFields avroFields();

    /** A quicker way to write this Struct's last fields. Null if there is none, or if the Struct has been modified. */
    public @Nullable TrailingFields trailingFields() {
        return null;
    }

    /**
     * Whether the source still has this Struct's values: nothing was put, and nothing that was handed out has been
     * changed. Lists, maps, dates and buffers that were handed out are read again to see.
     */
    public final boolean isUnmodified() {
        @Nullable Object[] values = held;
        if (values == null || written) {
            return !written;
        }
        for (int i = 0; i < values.length; i++) {
            Object value = values[i];
            if (value instanceof LazyStruct child ? !child.isUnmodified() : value != null && !value.equals(read(i))) {
                return false;
            }
        }
        return true;
    }

    /** {@link #getWithoutDefault(String)} without the look-up of a name. */
    public final @Nullable Object getWithoutDefault(int index) {
        Object value = held(index);
        if (value != null) {
            return value == PUT_NULL ? null : value;
        }
        value = read(index);
        if (value != null && readsMutableCopy(index)) {
            hold(index, value);
        }
        return value;
    }

    /** A field's value, for a caller that will not change it: this Struct keeps no note of what it hands out. */
    public final @Nullable Object peek(int index) {
        return held(index) == null ? read(index) : getWithoutDefault(index);
    }

    /** Like {@link #peek}, for a number. Any other value gives {@code otherwise}. */
    public long peekLong(int index, long otherwise) {
        return peek(index) instanceof Number number ? number.longValue() : otherwise;
    }

    /** Like {@link #peek}, for the bytes of text. Any other value has none. */
    public ByteBuffer peekUtf8(int index) {
        return StructFields.utf8(peek(index));
    }

    /** Whether a value has been put in this field, or a mutable one handed out. */
    protected final boolean holds(int index) {
        return held(index) != null;
    }

    /** A copy that is not lazy. */
    public final Struct toPlain() {
        Struct copy = new Struct(schema());
        for (Field field : schema().fields()) {
            Object value = getWithoutDefault(field.index());
            if (value != null) {
                copy.put(field, value);
            }
        }
        return copy;
    }

    private @Nullable Object held(int index) {
        @Nullable Object[] values = held;
        return values == null ? null : values[index];
    }

    private void hold(int index, Object value) {
        @Nullable Object[] values = held;
        if (values == null) {
            values = new Object[schema().fields().size()];
            held = values;
        }
        // Threads may read one Struct together; none may see a list that is half built.
        VarHandle.releaseFence();
        values[index] = value;
    }

    @Override
    public @Nullable Object get(String fieldName) {
        return get(field(fieldName));
    }

    @Override
    public @Nullable Object get(Field field) {
        Object value = getWithoutDefault(field.index());
        return value == null ? field.schema().defaultValue() : value;
    }

    @Override
    public @Nullable Object getWithoutDefault(String fieldName) {
        return getWithoutDefault(field(fieldName).index());
    }

    @Override
    public @Nullable Byte getInt8(String fieldName) {
        return (Byte) typed(fieldName, Schema.Type.INT8);
    }

    @Override
    public @Nullable Short getInt16(String fieldName) {
        return (Short) typed(fieldName, Schema.Type.INT16);
    }

    @Override
    public @Nullable Integer getInt32(String fieldName) {
        return (Integer) typed(fieldName, Schema.Type.INT32);
    }

    @Override
    public @Nullable Long getInt64(String fieldName) {
        return (Long) typed(fieldName, Schema.Type.INT64);
    }

    @Override
    public @Nullable Float getFloat32(String fieldName) {
        return (Float) typed(fieldName, Schema.Type.FLOAT32);
    }

    @Override
    public @Nullable Double getFloat64(String fieldName) {
        return (Double) typed(fieldName, Schema.Type.FLOAT64);
    }

    @Override
    public @Nullable Boolean getBoolean(String fieldName) {
        return (Boolean) typed(fieldName, Schema.Type.BOOLEAN);
    }

    @Override
    public @Nullable String getString(String fieldName) {
        return (String) typed(fieldName, Schema.Type.STRING);
    }

    @Override
    @SuppressWarnings("ByteBufferBackingArray") // as Struct does
    public byte @Nullable [] getBytes(String fieldName) {
        Object value = typed(fieldName, Schema.Type.BYTES);
        return value instanceof ByteBuffer buffer ? buffer.array() : (byte[]) value;
    }

    @Override
    @SuppressWarnings("unchecked")
    public <T> @Nullable List<T> getArray(String fieldName) {
        return (List<T>) typed(fieldName, Schema.Type.ARRAY);
    }

    @Override
    @SuppressWarnings("unchecked")
    public <K, V> @Nullable Map<K, V> getMap(String fieldName) {
        return (Map<K, V>) typed(fieldName, Schema.Type.MAP);
    }

    @Override
    public @Nullable Struct getStruct(String fieldName) {
        return (Struct) typed(fieldName, Schema.Type.STRUCT);
    }

    @Override
    public Struct put(String fieldName, @Nullable Object value) {
        return put(field(fieldName), value);
    }

    @Override
    public Struct put(@Nullable Field field, @Nullable Object value) {
        if (field == null) {
            throw new DataException("field cannot be null.");
        }
        ConnectSchema.validateValue(field.name(), field.schema(), value);
        hold(field.index(), value == null ? PUT_NULL : value);
        written = true;
        return this;
    }

    @Override
    public void validate() {
        schema().fields().forEach(this::validateField);
    }

    /** Validates only what is held here, for a subclass whose source is known to be valid. */
    protected final void validateHeld() {
        if (held != null) {
            schema().fields().stream()
                    .filter(field -> held(field.index()) != null)
                    .forEach(this::validateField);
        }
    }

    private void validateField(Field field) {
        ConnectSchema.validateValue(field.name(), field.schema(), get(field));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        if (this == other) {
            return true;
        }
        if (!(other instanceof Struct struct) || !schema().equals(struct.schema())) {
            return false;
        }
        for (Field field : schema().fields()) {
            if (!same(getWithoutDefault(field.index()), struct.getWithoutDefault(field.name()))) {
                return false;
            }
        }
        return true;
    }

    /** Compares Structs by content at every level, since a plain one, such as a union, refuses a LazyStruct. */
    private static boolean same(@Nullable Object ours, @Nullable Object theirs) {
        if (ours instanceof Struct left && theirs instanceof Struct right) {
            return left.schema().equals(right.schema())
                    && left.schema().fields().stream()
                            .map(Field::name)
                            .allMatch(name -> same(left.getWithoutDefault(name), right.getWithoutDefault(name)));
        }
        if (ours instanceof List<?> left && theirs instanceof List<?> right) {
            var others = right.iterator();
            return left.size() == right.size() && left.stream().allMatch(item -> same(item, others.next()));
        }
        if (ours instanceof Map<?, ?> left && theirs instanceof Map<?, ?> right) {
            return left.keySet().equals(right.keySet())
                    && left.entrySet().stream().allMatch(entry -> same(entry.getValue(), right.get(entry.getKey())));
        }
        return Objects.deepEquals(ours, theirs);
    }

    @Override
    public int hashCode() {
        Object[] values = new Object[schema().fields().size()];
        Arrays.setAll(values, this::getWithoutDefault);
        return Objects.hash(schema(), Arrays.deepHashCode(values));
    }

    @Override
    public String toString() {
        StringJoiner text = new StringJoiner(",", "Struct{", "}");
        for (Field field : schema().fields()) {
            Object value = getWithoutDefault(field.index());
            if (value != null) {
                text.add(field.name() + "=" + value);
            }
        }
        return text.toString();
    }

    private Field field(String name) {
        Field field = schema().field(name);
        if (field == null) {
            throw new DataException(name + " is not a valid field name");
        }
        return field;
    }

    private @Nullable Object typed(String name, Schema.Type type) {
        Field field = field(name);
        if (field.schema().type() != type) {
            throw new DataException("Field '" + name + "' is not of type " + type);
        }
        return getWithoutDefault(field.index());
    }
}
