package io.varve.row;

import io.varve.row.binary.AvroOutput;
import io.varve.row.binary.Bytes;
import java.math.BigInteger;
import org.apache.avro.Schema;

/** Avro's decimals, whose unscaled value is big-endian two's complement. */
public final class Decimals {
    private Decimals() {}

    public static boolean is(Schema type) {
        return (type.getType() == Schema.Type.BYTES || type.getType() == Schema.Type.FIXED)
                && Columns.logicalType(type).equals("decimal")
                && precision(type) > 0;
    }

    public static int precision(Schema type) {
        return type.getObjectProp("precision") instanceof Number number ? number.intValue() : 0;
    }

    public static int scale(Schema type) {
        return type.getObjectProp("scale") instanceof Number number ? number.intValue() : 0;
    }

    /** The bytes that a fixed needs for this many digits. */
    public static int size(int precision) {
        return BigInteger.TEN.pow(precision).bitLength() / 8 + 1;
    }

    public static BigInteger unscaled(byte[] bytes, int from, int to) {
        return from == to ? BigInteger.ZERO : new BigInteger(bytes, from, to - from);
    }

    /** An unscaled value of at most 18 digits. */
    public static long unscaledLong(byte[] bytes, int from, int to) {
        if (from < to && to - from <= Long.BYTES && from <= bytes.length - Long.BYTES) {
            return Long.reverseBytes(Bytes.longAt(bytes, from)) >> (Long.SIZE - (to - from) * Byte.SIZE);
        }
        long value = from < to && bytes[from] < 0 ? -1 : 0;
        for (int i = from; i < to; i++) {
            value = (value << 8) | (bytes[i] & 0xFF);
        }
        return value;
    }

    /** Appends an unscaled value as Avro binary of the given decimal type. */
    public static void write(BigInteger unscaled, Schema type, AvroOutput out) {
        byte[] bytes = unscaled.toByteArray();
        if (type.getType() == Schema.Type.BYTES) {
            out.writeBytes(bytes);
            return;
        }
        out.writeSignExtended(bytes, type.getFixedSize());
    }

    /** Appends an unscaled value as Avro binary, in {@code fixedSize} bytes or, if that is zero, with its length. */
    public static void write(long unscaled, int fixedSize, AvroOutput out) {
        int size = fixedSize;
        if (size == 0) {
            size = (64 - Long.numberOfLeadingZeros(unscaled < 0 ? ~unscaled : unscaled)) / 8 + 1;
            out.writeLong(size);
        }
        for (int i = size - 1; i >= 0; i--) {
            out.write((int) (unscaled >> Math.min(63, 8 * i)));
        }
    }
}
