package io.varve.registry;

import io.varve.row.binary.AvroInput;
import io.varve.row.binary.AvroOutput;
import java.util.Arrays;
import org.apache.avro.Schema;

/** The wire format's one exception: under a top-level {@code bytes} schema the body is the bytes, with no length. */
public final class RawBytes {
    private RawBytes() {}

    public static boolean appliesTo(Schema schema) {
        return schema.getType() == Schema.Type.BYTES;
    }

    /** The body that starts at the offset, as ordinary Avro binary. */
    public static byte[] toAvro(byte[] data, int offset) {
        AvroOutput out = new AvroOutput(data.length + 10);
        out.writeBytes(Arrays.copyOfRange(data, offset, data.length));
        return out.toArray();
    }

    /** The same record without the length that stands at the offset. */
    public static byte[] fromAvro(byte[] data, int offset) {
        AvroInput in = new AvroInput(data, offset);
        int length = in.readLength();
        byte[] raw = Arrays.copyOf(data, offset + length);
        System.arraycopy(data, in.position(), raw, offset, length);
        return raw;
    }
}
