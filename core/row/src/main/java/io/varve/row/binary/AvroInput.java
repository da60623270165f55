package io.varve.row.binary;

import io.varve.row.BadDataException;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import org.apache.avro.Schema;

/**
 * A cursor over Avro binary that trusts nothing in it.
 *
 * <p>Apache Avro's decoder allocates whatever length the data claims, takes any byte for a boolean and any bytes for
 * text, and does not tell its position. This one holds each claim against the bytes that are really there, and throws
 * {@link BadDataException}.
 */
public final class AvroInput {
    /** How deep records, arrays and maps may lie within each other. */
    public static final int MAX_DEPTH = 64;

    /** The longest array of items that take no bytes, whose count nothing else bounds. */
    public static final int MAX_EMPTY_ITEMS = 1024;

    private static final byte[] EMPTY = {};
    private static final long HIGH_BITS = 0x8080808080808080L;

    private byte[] bytes;
    private int position;
    private int limit;
    private boolean sizedBlocks;

    /** Has nothing to read until it is {@link #reset}. */
    public AvroInput() {
        this(EMPTY, 0);
    }

    /** Reads from the position to the end of the array. */
    public AvroInput(byte[] bytes, int position) {
        this(bytes, position, bytes.length);
    }

    public AvroInput(byte[] bytes, int position, int end) {
        this.bytes = bytes;
        this.position = position;
        this.limit = end;
    }

    /** Goes on to other bytes. */
    public AvroInput reset(byte[] array, int offset, int length) {
        // Under G1 a store of a reference costs a memory fence, and most rows lie in the same array as the last.
        if (bytes != array) {
            bytes = array;
        }
        position = offset;
        limit = offset + length;
        sizedBlocks = false;
        return this;
    }

    public byte[] bytes() {
        return bytes;
    }

    public int position() {
        return position;
    }

    /** Goes to a position that was seen before. */
    public void seek(int to) {
        position = to;
    }

    public int remaining() {
        return limit - position;
    }

    public int readByte() {
        return next() & 0xff;
    }

    public boolean readBoolean() {
        int value = next();
        if ((value & ~1) != 0) {
            throw new BadDataException("a boolean is neither 0 nor 1");
        }
        return value == 1;
    }

    public int readInt() {
        long value = readLong();
        if (value != (int) value) {
            throw new BadDataException("an int has more than 32 bits");
        }
        return (int) value;
    }

    public long readLong() {
        int at = position;
        long word = at <= bytes.length - Long.BYTES ? Bytes.longAt(bytes, at) : -1;
        int length = varintLength(word);
        if (length > Long.BYTES || length > limit - at) {
            return signed(readByteByByte());
        }
        position = at + length;
        return longIn(word);
    }

    /** How many bytes the number takes that starts a little-endian word; 9 if it does not end within the word. */
    public static int varintLength(long word) {
        return (Long.numberOfTrailingZeros(~word & HIGH_BITS) >>> 3) + 1;
    }

    /** The number that starts a word and ends within it. Its length is hard to predict, so nothing branches on it. */
    public static long longIn(long word) {
        long ends = ~word & HIGH_BITS;
        long bits = word & (ends ^ (ends - 1));
        bits = (bits & 0x007F007F007F007FL) | ((bits & 0x7F007F007F007F00L) >>> 1);
        bits = (bits & 0x00003FFF00003FFFL) | ((bits & 0x3FFF00003FFF0000L) >>> 2);
        return signed((bits & 0x0FFFFFFFL) | ((bits & 0x0FFFFFFF00000000L) >>> 4));
    }

    private static long signed(long zigzag) {
        return (zigzag >>> 1) ^ -(zigzag & 1);
    }

    private long readByteByByte() {
        long bits = 0;
        for (int shift = 0; shift < Long.SIZE; shift += 7) {
            int part = next();
            bits |= (long) (part & 0x7f) << shift;
            if (part >= 0 && (shift < 63 || part <= 1)) {
                return bits;
            }
        }
        throw new BadDataException("a number has more than 64 bits");
    }

    /** Like {@link #readLong}, and quicker for a length or a count, which mostly takes one byte. */
    public long readSmall() {
        int first = next();
        if ((first & 0x81) == 0) {
            return first >> 1;
        }
        position--;
        return readLong();
    }

    /** Like {@link #readLong}, without putting the value together. */
    public void skipLong() {
        if (position <= limit - Long.BYTES) {
            long ends = ~Bytes.longAt(bytes, position) & HIGH_BITS;
            if (ends != 0) {
                position += (Long.numberOfTrailingZeros(ends) >>> 3) + 1;
                return;
            }
        }
        readLong();
    }

    public float readFloat() {
        return Float.intBitsToFloat(readIntLE());
    }

    public double readDouble() {
        return Double.longBitsToDouble(readLongLE());
    }

    /** The bits of a float. */
    public int readIntLE() {
        return Bytes.intAt(bytes, skip(Integer.BYTES));
    }

    /** The bits of a double. */
    public long readLongLE() {
        return Bytes.longAt(bytes, skip(Long.BYTES));
    }

    /** Reads a union's branch or an enum's symbol, for a caller whose look-up of it checks its range. */
    public int readIndex() {
        return (int) readSmall();
    }

    /** Reads which of a union's branches or an enum's symbols was chosen. Up to 64 choices take exactly one byte. */
    public int readIndex(int choices) {
        if (choices <= 64) {
            int zigzag = next() & 0xff;
            if ((zigzag & 1) == 0 && zigzag >>> 1 < choices) {
                return zigzag >>> 1;
            }
        } else {
            int index = readInt();
            if (index >= 0 && index < choices) {
                return index;
            }
        }
        throw new BadDataException("a union's or enum's index is not among its " + choices + " choices");
    }

    /** Reads the length of a string or of bytes, and checks that so many follow. */
    public int readLength() {
        long length = readSmall();
        if (length < 0 || length > remaining()) {
            throw lie("a length", length);
        }
        return (int) length;
    }

    /** Steps over a string, checks that it is UTF-8, and returns where its text starts. */
    public int skipString() {
        int start = skip(readLength());
        if (Utf8.firstInvalid(bytes, start, position) >= 0) {
            throw new BadDataException("a string is not valid UTF-8");
        }
        return start;
    }

    public String readString() {
        int start = skipString();
        return new String(bytes, start, position - start, StandardCharsets.UTF_8);
    }

    public byte[] readFixed(int length) {
        int start = skip(length);
        return Arrays.copyOfRange(bytes, start, position);
    }

    /** Steps over so many bytes, and returns where they start. */
    public int skip(long length) {
        int start = position;
        if (length < 0 || length > limit - start) {
            throw cutOff();
        }
        position = start + (int) length;
        return start;
    }

    /** Steps over a value of type bytes, string or fixed. It lies from the result up to {@link #position}. */
    public int skipBytes(Schema type) {
        return skip(type.getType() == Schema.Type.FIXED ? type.getFixedSize() : readSmall());
    }

    /** Like {@link #readBlock}, for a caller that allocates nothing by the count. */
    public long readBlockCount() {
        long count = readSmall();
        if (count < 0) {
            sizedBlocks = true;
            readLength();
            return -count;
        }
        return count;
    }

    /**
     * Reads the item count of an array's or map's next block, which is 0 at the end.
     *
     * @param emptyItems whether an item can take no bytes
     * @param seen the items of the earlier blocks
     */
    public int readBlock(boolean emptyItems, int seen) {
        long count = readBlockCount();
        if (emptyItems && count > MAX_EMPTY_ITEMS - seen) {
            throw new BadDataException("an array claims more than " + MAX_EMPTY_ITEMS + " items that hold nothing");
        }
        if (count < 0 || (!emptyItems && count > remaining())) {
            throw lie("an item count", count);
        }
        return (int) count;
    }

    /** Whether a block so far has stated its size in bytes. That size is not checked against its items. */
    public boolean sawSizedBlocks() {
        return sizedBlocks;
    }

    /** Checks that the body ends where its schema does. */
    public void expectEnd() {
        if (position != limit) {
            throw new BadDataException(remaining() + " bytes are left over after the last field, so the body is"
                    + " damaged or was written with another schema");
        }
    }

    /** The depth one level further in. */
    public static int deeper(int depth) {
        if (depth >= MAX_DEPTH) {
            throw new BadDataException("it is nested more than " + MAX_DEPTH + " levels deep");
        }
        return depth + 1;
    }

    private int next() {
        if (position >= limit) {
            throw cutOff();
        }
        return bytes[position++];
    }

    private BadDataException lie(String what, long claimed) {
        return new BadDataException(what + " of " + claimed + " does not fit the " + remaining()
                + " bytes that are left, so the body is cut off or damaged");
    }

    private BadDataException cutOff() {
        return new BadDataException("the body is cut off after " + limit + " bytes");
    }
}
