package io.varve.converter.struct;

import java.nio.ByteBuffer;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;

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
