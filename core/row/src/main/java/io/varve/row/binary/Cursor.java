package io.varve.row.binary;

import java.util.List;
import org.apache.avro.Schema;

/** Reads Avro binary in place. Bytes that make no sense end in a RuntimeException, never in a large allocation. */
public final class Cursor {
    private static final byte[] EMPTY = {};

    private byte[] array = EMPTY;
    private int position;
    private int limit;

    public Cursor reset(byte[] bytes, int offset, int length) {
        // Under G1 a store of a reference costs a memory fence, and most rows lie in the same array as the last.
        if (array != bytes) {
            array = bytes;
        }
        position = offset;
        limit = offset + length;
        return this;
    }

    public byte[] array() {
        return array;
    }

    public int position() {
        return position;
    }

    public void seek(int to) {
        position = to;
    }

    /** Negative if a number was read past the end. */
    public int remaining() {
        return limit - position;
    }

    public int readByte() {
        return array[position++] & 0xFF;
    }

    public long readVarint() {
        byte[] bytes = array;
        int at = position;
        if (at > bytes.length - Long.BYTES) {
            return readByteByByte();
        }
        // A number's length is hard to predict, so up to eight bytes are gathered with no branch on it.
        long word = Bytes.longAt(bytes, at);
        long ends = ~word & 0x8080808080808080L;
        if (ends == 0) {
            return readByteByByte();
        }
        position = at + (Long.numberOfTrailingZeros(ends) >>> 3) + 1;
        word &= ends ^ (ends - 1);
        word = (word & 0x007F007F007F007FL) | ((word & 0x7F007F007F007F00L) >>> 1);
        word = (word & 0x00003FFF00003FFFL) | ((word & 0x3FFF00003FFF0000L) >>> 2);
        return (word & 0x0FFFFFFFL) | ((word & 0x0FFFFFFF00000000L) >>> 4);
    }

    private long readByteByByte() {
        byte[] bytes = array;
        int at = position;
        long value = 0;
        for (int shift = 0; shift < 70; shift += 7) {
            byte b = bytes[at++];
            value |= (long) (b & 0x7F) << shift;
            if (b >= 0) {
                position = at;
                return value;
            }
        }
        throw new IllegalArgumentException("a number is longer than ten bytes");
    }

    /** Avro's int and long. */
    public long readZigZag() {
        long value = readVarint();
        return (value >>> 1) ^ -(value & 1);
    }

    /** A length or a count, which mostly takes one byte. */
    public long readSmall() {
        byte first = array[position];
        if ((first & 0x81) != 0) {
            return readZigZag();
        }
        position++;
        return first >> 1;
    }

    /** The position of a union's branch or an enum's symbol. */
    public int readIndex() {
        return (int) readSmall();
    }

    public int readInt() {
        return Bytes.intAt(array, take(4));
    }

    public long readLong() {
        return Bytes.longAt(array, take(8));
    }

    /** Passes over bytes, and returns where they start. */
    public int take(long length) {
        int start = position;
        if (length < 0 || length > limit - start) {
            throw new IllegalArgumentException("a length of " + length + " does not fit the bytes that are left");
        }
        position = start + (int) length;
        return start;
    }

    /** Passes over a value of type bytes, string or fixed. It lies from the result up to {@link #position}. */
    public int takeBytes(Schema type) {
        return take(type.getType() == Schema.Type.FIXED ? type.getFixedSize() : readSmall());
    }

    /** How many items of an array or map follow; zero at its end. */
    public long readBlockCount() {
        long count = readSmall();
        if (count < 0) {
            readZigZag();
            return -count;
        }
        return count;
    }

    public void skip(Schema type) {
        switch (type.getType()) {
            case NULL -> {}
            case BOOLEAN -> take(1);
            case INT, LONG, ENUM -> readVarint();
            case FLOAT -> take(4);
            case DOUBLE -> take(8);
            case BYTES, STRING, FIXED -> takeBytes(type);
            case UNION -> skip(type.getTypes().get(readIndex()));
            case ARRAY -> skipItems(type.getElementType(), false);
            case MAP -> skipItems(type.getValueType(), true);
            case RECORD -> {
                List<Schema.Field> fields = type.getFields();
                for (int i = 0; i < fields.size(); i++) {
                    skip(fields.get(i).schema());
                }
            }
        }
    }

    private void skipItems(Schema item, boolean keyed) {
        for (long count = readBlockCount(); count != 0; count = readBlockCount()) {
            for (long i = 0; i < count; i++) {
                if (keyed) {
                    take(readSmall());
                }
                skip(item);
            }
        }
    }
}
