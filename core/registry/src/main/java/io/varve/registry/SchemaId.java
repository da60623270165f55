package io.varve.registry;

import io.varve.row.BadDataException;
import io.varve.row.binary.Bytes;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.UUID;

/**
 * How a record names its schema: byte 0 and a four-byte number, or byte 1 and a sixteen-byte GUID. Either form stands
 * in front of the body, or alone in a header.
 */
public final class SchemaId {
    public static final String KEY_HEADER = "__key_schema_id";
    public static final String VALUE_HEADER = "__value_schema_id";

    private static final int NUMBER_LENGTH = 5;
    private static final int GUID_LENGTH = 17;

    private final byte[] wire;

    private SchemaId(byte[] wire) {
        this.wire = wire;
    }

    public static SchemaId of(int number) {
        return new SchemaId(
                ByteBuffer.allocate(NUMBER_LENGTH).put((byte) 0).putInt(number).array());
    }

    public static SchemaId of(UUID guid) {
        return new SchemaId(ByteBuffer.allocate(GUID_LENGTH)
                .put((byte) 1)
                .putLong(guid.getMostSignificantBits())
                .putLong(guid.getLeastSignificantBits())
                .array());
    }

    /** Reads the id at the start of a record or header. */
    public static SchemaId read(byte[] data) {
        if (data.length == 0) {
            throw new BadDataException("it is empty, so it has no schema id");
        }
        if (data[0] != 0 && data[0] != 1) {
            throw new BadDataException(String.format(
                    "unknown magic byte 0x%02x, so a schema registry's serializer did not write it%s",
                    data[0], data[0] == '{' || data[0] == '[' || data[0] == '"' ? " (it looks like JSON)" : ""));
        }
        int length = data[0] == 0 ? NUMBER_LENGTH : GUID_LENGTH;
        if (data.length < length) {
            throw new BadDataException("it is cut off inside its schema id, after " + data.length + " bytes");
        }
        if (data[0] == 0 && data[1] < 0) {
            throw new BadDataException("its schema id is negative");
        }
        return new SchemaId(Arrays.copyOf(data, length));
    }

    /** Whether a record or header starts with this id. Allocates nothing. */
    public boolean starts(byte[] data) {
        if (data.length < wire.length) {
            return false;
        }
        // Confluent's usual id is a byte and an int.
        return wire.length == 1 + Integer.BYTES
                ? data[0] == wire[0] && Bytes.intAt(data, 1) == Bytes.intAt(wire, 1)
                : Arrays.equals(wire, 0, wire.length, data, 0, wire.length);
    }

    public int length() {
        return wire.length;
    }

    public byte[] toBytes() {
        return wire.clone();
    }

    /** The id as a number, which a GUID has not. */
    public int number() {
        if (isGuid()) {
            throw new IllegalStateException(this + " is a GUID");
        }
        return ByteBuffer.wrap(wire).getInt(1);
    }

    boolean isGuid() {
        return wire[0] == 1;
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof SchemaId id && Arrays.equals(wire, id.wire);
    }

    @Override
    public int hashCode() {
        return Arrays.hashCode(wire);
    }

    @Override
    public String toString() {
        ByteBuffer id = ByteBuffer.wrap(wire, 1, wire.length - 1);
        return isGuid() ? new UUID(id.getLong(), id.getLong()).toString() : Integer.toString(number());
    }
}
