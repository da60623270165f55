package io.varve.connector.row;

import io.varve.row.binary.Bytes;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** One row being written as Avro binary. Unlike Avro's encoders it can step back, and it stops at the size limit. */
final class RowBytes {
    private static final int FIRST_BYTES = 512;
    private static final int KEPT_BYTES = 16 << 10;
    private static final int MAX_VARINT_BYTES = 10;
    /** Up to this length a loop beats a temporary array. The size of such ASCII text takes one byte. */
    private static final int SHORT_TEXT = 16;

    private byte[] bytes = new byte[FIRST_BYTES];
    private int length;

    byte[] bytes() {
        return bytes;
    }

    int length() {
        return length;
    }

    void truncate(int newLength) {
        length = newLength;
    }

    /** Empties the buffer, and lets go of the room that a huge row took. */
    void clear() {
        length = 0;
        if (bytes.length > KEPT_BYTES) {
            bytes = new byte[FIRST_BYTES];
        }
    }

    void writeBoolean(boolean value) {
        reserve(1);
        bytes[length++] = (byte) (value ? 1 : 0);
    }

    /** Also writes ints, union branches and counts, which Avro encodes alike. */
    void writeLong(long value) {
        reserve(MAX_VARINT_BYTES);
        long zigzag = (value << 1) ^ (value >> 63);
        if (zigzag >>> 7 == 0) {
            bytes[length++] = (byte) zigzag;
        } else if (zigzag >>> 56 == 0) {
            writeWord(zigzag);
        } else {
            writeByteByByte(zigzag);
        }
    }

    /** Spreads 56 bits over eight bytes, with no branch on the number's length, which is hard to predict. */
    private void writeWord(long bits) {
        long word = (bits & 0x0FFFFFFFL) | ((bits & 0x00FFFFFFF0000000L) << 4);
        word = (word & 0x00003FFF00003FFFL) | ((word & 0x0FFFC0000FFFC000L) << 2);
        word = (word & 0x007F007F007F007FL) | ((word & 0x3F803F803F803F80L) << 1);
        int lastByte = (Long.SIZE - 1 - Long.numberOfLeadingZeros(word)) >>> 3;
        Bytes.setLong(bytes, length, word | (0x8080808080808080L & ((1L << (lastByte * Byte.SIZE)) - 1)));
        length += lastByte + 1;
    }

    private void writeByteByByte(long bits) {
        byte[] target = bytes;
        int at = length;
        long rest = bits;
        while ((rest & ~0x7FL) != 0) {
            target[at++] = (byte) (rest | 0x80);
            rest >>>= 7;
        }
        target[at++] = (byte) rest;
        length = at;
    }

    void writeFloat(float value) {
        writeLittleEndian(Float.floatToRawIntBits(value), Float.BYTES);
    }

    void writeDouble(double value) {
        writeLittleEndian(Double.doubleToRawLongBits(value), Double.BYTES);
    }

    void writeString(String text) {
        int size = text.length();
        if (size > SHORT_TEXT || !writeShortAscii(text, size)) {
            requireRoom(size);
            writeBytes(text.getBytes(StandardCharsets.UTF_8));
        }
    }

    void writeBytes(byte[] value) {
        writeLong(value.length);
        append(value, 0, value.length);
    }

    void append(byte[] source, int offset, int count) {
        reserve(count);
        if (count <= 2 * Long.BYTES && Math.min(source.length - offset, bytes.length - length) >= 2 * Long.BYTES) {
            // Quicker than a call to copy so few.
            Bytes.setLong(bytes, length, Bytes.longAt(source, offset));
            Bytes.setLong(bytes, length + Long.BYTES, Bytes.longAt(source, offset + Long.BYTES));
        } else {
            System.arraycopy(source, offset, bytes, length, count);
        }
        length += count;
    }

    /** The content of a Connect BYTES value, in either of its two forms. */
    static byte[] bytesOf(Object value) {
        if (value instanceof ByteBuffer buffer) {
            byte[] copy = new byte[buffer.remaining()];
            buffer.duplicate().get(copy);
            return copy;
        }
        return (byte[]) value;
    }

    private boolean writeShortAscii(String text, int size) {
        reserve(size + 1);
        byte[] target = bytes;
        int start = length + 1;
        int seen = 0;
        for (int i = 0; i < size; i++) {
            char c = text.charAt(i);
            seen |= c;
            target[start + i] = (byte) c;
        }
        if (seen >= 0x80) {
            return false;
        }
        target[length] = (byte) (size << 1);
        length = start + size;
        return true;
    }

    private void writeLittleEndian(long bits, int count) {
        reserve(count);
        for (int i = 0; i < count; i++) {
            bytes[length++] = (byte) (bits >>> (8 * i));
        }
    }

    private void reserve(int count) {
        if (count > bytes.length - length) {
            requireRoom(count);
            int wanted = Math.max(length + count + FIRST_BYTES, bytes.length * 2);
            bytes = Arrays.copyOf(bytes, Math.min(wanted, RowEncoder.MAX_ROW_BYTES));
        }
    }

    private void requireRoom(int count) {
        if (count > RowEncoder.MAX_ROW_BYTES - length) {
            throw Unwritable.ofRow("the row is larger than the limit of " + (RowEncoder.MAX_ROW_BYTES >> 20)
                    + " MiB. Drop the large field with a transform, or keep it outside Kafka.");
        }
    }
}
