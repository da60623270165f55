package io.varve.row.binary;

import io.varve.row.BadDataException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** A growing buffer of Avro binary, with no stream or second buffer in between. Not thread-safe. */
public final class AvroOutput {
    private static final int LONGEST_NUMBER = 10;

    private byte[] bytes;
    private int size;

    public AvroOutput(int capacity) {
        bytes = new byte[capacity];
    }

    public void writeBoolean(boolean value) {
        reserve(1);
        bytes[size++] = (byte) (value ? 1 : 0);
    }

    /** Writes an int, a long, a length, a count or an index: Avro encodes them alike. */
    public void writeLong(long value) {
        reserve(LONGEST_NUMBER);
        long zigzag = (value << 1) ^ (value >> 63);
        int at = size;
        for (; (zigzag & ~0x7fL) != 0; zigzag >>>= 7) {
            bytes[at++] = (byte) (zigzag | 0x80);
        }
        bytes[at] = (byte) zigzag;
        size = at + 1;
    }

    public void writeFloat(float value) {
        writeLittleEndian(Float.floatToRawIntBits(value), Float.BYTES);
    }

    public void writeDouble(double value) {
        writeLittleEndian(Double.doubleToRawLongBits(value), Double.BYTES);
    }

    public void writeString(String value) {
        writeBytes(value.getBytes(StandardCharsets.UTF_8));
    }

    public void writeBytes(byte[] value) {
        writeLong(value.length);
        writeFixed(value);
    }

    public void writeFixed(byte[] value) {
        reserve(value.length);
        System.arraycopy(value, 0, bytes, size, value.length);
        size += value.length;
    }

    /** Writes a big-endian two's-complement number as a fixed of the given size. */
    public void writeSignExtended(byte[] number, int fixedSize) {
        if (number.length > fixedSize) {
            throw new BadDataException("a decimal needs " + number.length + " bytes, and its type has " + fixedSize);
        }
        int padding = fixedSize - number.length;
        reserve(fixedSize);
        Arrays.fill(bytes, size, size + padding, (byte) (number[0] < 0 ? -1 : 0));
        size += padding;
        writeFixed(number);
    }

    public byte[] toByteArray() {
        return Arrays.copyOf(bytes, size);
    }

    /** Empties the buffer for the next record. */
    public void reset() {
        size = 0;
    }

    private void writeLittleEndian(long bits, int length) {
        reserve(length);
        for (int i = 0; i < length; i++) {
            bytes[size + i] = (byte) (bits >>> (i * Byte.SIZE));
        }
        size += length;
    }

    private void reserve(int length) {
        if (length > bytes.length - size) {
            bytes = Arrays.copyOf(bytes, Math.max(Math.addExact(size, length), bytes.length * 2));
        }
    }
}
