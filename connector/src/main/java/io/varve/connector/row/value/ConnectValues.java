package io.varve.connector.row.value;

import java.nio.ByteBuffer;
import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.jspecify.annotations.Nullable;

/** Hides the several forms that Connect allows for one thing. */
public final class ConnectValues {
    private ConnectValues() {}

    public static @Nullable String parameter(Schema schema, String name) {
        Map<String, String> parameters = schema.parameters();
        return parameters == null ? null : parameters.get(name);
    }

    /** The content of a BYTES value, which is an array or a ByteBuffer. */
    public static byte[] bytesOf(Object value) {
        if (value instanceof ByteBuffer buffer) {
            byte[] copy = new byte[buffer.remaining()];
            buffer.duplicate().get(copy);
            return copy;
        }
        return (byte[]) value;
    }
}
