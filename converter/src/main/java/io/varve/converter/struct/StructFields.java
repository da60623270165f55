package io.varve.converter.struct;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** Reading the fields of any Struct, lazy or plain. */
public final class StructFields {
    private StructFields() {}

    /**
     * {@code Struct.get(Field)} looks up no name, but turns NULL into the default of the field that it is given. This
     * one has none, except where NULL is not allowed and the default is how Connect spells the value.
     */
    public static Field withoutDefault(Field field) {
        return field.schema().isOptional()
                ? new Field(field.name(), field.index(), Schema.OPTIONAL_STRING_SCHEMA)
                : field;
    }

    /** The bytes of a value that is text, and none for any other. */
    public static ByteBuffer utf8(@Nullable Object value) {
        return ByteBuffer.wrap(value instanceof String text ? text.getBytes(StandardCharsets.UTF_8) : new byte[0]);
    }

    /** The value of a field of bytes, which Connect allows to be an array or a buffer. */
    public static byte[] bytes(Object value) {
        if (value instanceof ByteBuffer buffer) {
            byte[] bytes = new byte[buffer.remaining()];
            buffer.duplicate().get(bytes);
            return bytes;
        }
        return (byte[]) value;
    }
}
