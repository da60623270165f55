package io.varve.converter;

import io.varve.row.binary.AvroInput;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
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
 * A Struct over checked Avro bytes, which decodes a field only when it is asked for.
 *
 * <p>It overrides every method of {@link Struct} and behaves as one, with a single exception: a plain Struct's {@code
 * equals} compares classes, so it never accepts an AvroStruct, though an AvroStruct accepts it.
 *
 * <p>While {@link #isUnmodified} holds, the bytes are the value and may be copied instead of it. A field's index is
 * the same in the Connect schema and in the Avro schema.
 */
public final class AvroStruct extends Struct {
    /** The superclass gets a schema with no fields, so that it allocates nothing for values that it never holds. */
    private static final Schema NO_FIELDS = SchemaBuilder.struct().build();

    private static final Object PUT_NULL = new Object();

    private final Node node;
    private final byte[] bytes;
    private final int[] slots;
    private final int base;
    private final boolean sizedBlocks;

    /** Values that were put, and mutable ones that were handed out, whose changes must show in this Struct. */
    private @Nullable Object @Nullable [] held;

    private boolean written;

    private AvroStruct(Node node, byte[] bytes, int[] slots, int base, boolean sizedBlocks) {
        super(NO_FIELDS);
        this.node = node;
        this.bytes = bytes;
        this.slots = slots;
        this.base = base;
        this.sizedBlocks = sizedBlocks;
    }

    /** Checks the record at the cursor, and leaves the cursor behind it. */
    static AvroStruct scan(Node node, AvroInput in) {
        int[] slots = new int[node.layout.slots];
        BodyCheck.record(node.layout, in, slots, 0, 0);
        return new AvroStruct(node, in.bytes(), slots, 0, in.sawSizedBlocks());
    }

    /** False on a Kafka whose Struct has gained a method, which would read the superclass's empty values. */
    static boolean overridesAllOfStruct() {
        return Arrays.stream(AvroStruct.class.getMethods())
                .filter(method -> !Modifier.isStatic(method.getModifiers()))
                .map(Method::getDeclaringClass)
                .allMatch(owner -> owner == AvroStruct.class || owner == Object.class);
    }

    /**
     * Whether the bytes still are the value: nothing was put, and nothing that was handed out has been changed. Lists,
     * maps, dates and buffers that were handed out are decoded again to see.
     */
    public boolean isUnmodified() {
        @Nullable Object[] values = held;
        if (values == null || written) {
            return !written;
        }
        for (int i = 0; i < values.length; i++) {
            Object value = values[i];
            if (value instanceof AvroStruct child ? !child.isUnmodified() : value != null && !value.equals(decode(i))) {
                return false;
            }
        }
        return true;
    }

    /** Whether a list or map in the bytes may state its size, which is unchecked and so must not be copied. */
    public boolean hasSizedBlocks() {
        return sizedBlocks;
    }

    /** The writer's schema of this record; never a union. */
    public org.apache.avro.Schema avroSchema() {
        return node.layout.avro;
    }

    /** The array that holds this record, among other things. It is not a copy, and must not be changed. */
    public byte[] bytes() {
        return bytes;
    }

    /** Where the record starts in {@link #bytes}. */
    public int offset() {
        return slots[base];
    }

    public int length() {
        return slots[base + node.layout.fields.length] - slots[base];
    }

    /** Where a field starts in {@link #bytes}. A union starts with its index. */
    public int fieldStart(int index) {
        return slots[base + Objects.checkIndex(index, node.layout.fields.length)];
    }

    /** The position just behind a field. */
    public int fieldEnd(int index) {
        return slots[base + Objects.checkIndex(index, node.layout.fields.length) + 1];
    }

    /** Whether a field is NULL, whatever its default. Decodes nothing. */
    public boolean isNull(int index) {
        Object value = held(index);
        if (value != null) {
            return value == PUT_NULL;
        }
        Node field = node.layout.fields[index];
        return field.nullIndex >= 0 && field.readBranch(new AvroInput(bytes, slots[base + index])) == Node.NULL;
    }

    /** {@link #getWithoutDefault(String)} without the look-up of a name. */
    public @Nullable Object getWithoutDefault(int index) {
        Object value = held(index);
        if (value != null) {
            return value == PUT_NULL ? null : value;
        }
        value = decode(index);
        if (value != null && isMutable(node.layout.fields[index].kind)) {
            hold(index, value);
        }
        return value;
    }

    /** A field's value, for a caller that will not change it: this Struct keeps no note of what it hands out. */
    public @Nullable Object peek(int index) {
        return held(index) == null ? decode(index) : getWithoutDefault(index);
    }

    private @Nullable Object decode(int index) {
        Node field = node.layout.fields[index];
        int nested = node.layout.nested[index];
        if (nested < 0) {
            return ValueDecoder.LAZY.decode(field, bytes, slots[base + index], slots[base + index + 1]);
        }
        boolean isNull = field.nullIndex >= 0 && bytes[slots[base + index]] == field.nullIndex * 2;
        return isNull ? null : new AvroStruct(field, bytes, slots, base + nested, sizedBlocks);
    }

    private static boolean isMutable(Node.Kind kind) {
        return switch (kind) {
            case DATE, TIME, TIMESTAMP, BYTES, ARRAY, MAP, RECORD, UNION -> true;
            default -> false;
        };
    }

    private @Nullable Object held(int index) {
        @Nullable Object[] values = held;
        return values == null ? null : values[index];
    }

    private void hold(int index, Object value) {
        @Nullable Object[] values = held;
        if (values == null) {
            values = new Object[node.layout.fields.length];
            held = values;
        }
        // Threads may read one Struct together; none may see a list that is half built.
        VarHandle.releaseFence();
        values[index] = value;
    }

    @Override
    public Schema schema() {
        return node.schema;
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

    /** Only what is held can be wrong: the bytes were checked when they were read. */
    @Override
    public void validate() {
        if (held == null) {
            return;
        }
        for (Field field : schema().fields()) {
            Object value = held(field.index());
            if (value != null && (value != PUT_NULL || field.schema().defaultValue() == null)) {
                ConnectSchema.validateValue(field.name(), field.schema(), value == PUT_NULL ? null : value);
            }
        }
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

    /** Compares Structs by content at every level, since a plain one, such as a union, refuses an AvroStruct. */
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
        Object[] values = new Object[node.layout.fields.length];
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
        Field field = node.schema.field(name);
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
