package io.varve.row.binary;

import io.varve.row.BadDataException;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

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

    private static final VarHandle INTS = MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.LITTLE_ENDIAN);
    private static final VarHandle LONGS = MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
    private static final long HIGH_BITS = 0x8080808080808080L;

    private final byte[] bytes;
    private int position;
    private boolean sizedBlocks;

    /** Reads from the position to the end of the array. */
    public AvroInput(byte[] bytes, int position) {
        this.bytes = bytes;
        this.position = position;
    }

    public byte[] bytes() {
        return bytes;
    }

    public int position() {
        return position;
    }

    public int remaining() {
        return bytes.length - position;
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
        int first = next();
        return first >= 0 ? (first >>> 1) ^ -(first & 1) : readLonger(first);
    }

    private long readLonger(int first) {
        long zigzag = first & 0x7f;
        int at = position;
        for (int shift = 7; shift < Long.SIZE; shift += 7) {
            if (at == bytes.length) {
                throw cutOff();
            }
            int part = bytes[at++];
            zigzag |= (long) (part & 0x7f) << shift;
            if (part >= 0 && (shift < 63 || part <= 1)) {
                position = at;
                return (zigzag >>> 1) ^ -(zigzag & 1);
            }
        }
        throw new BadDataException("a number has more than 64 bits");
    }

    /** Like {@link #readLong}, without putting the value together. */
    public void skipLong() {
        if (position <= bytes.length - Long.BYTES) {
            long ends = ~(long) LONGS.get(bytes, position) & HIGH_BITS;
            if (ends != 0) {
                position += (Long.numberOfTrailingZeros(ends) >>> 3) + 1;
                return;
            }
        }
        readLong();
    }

    public float readFloat() {
        return Float.intBitsToFloat((int) INTS.get(bytes, skip(Float.BYTES)));
    }

    public double readDouble() {
        return Double.longBitsToDouble((long) LONGS.get(bytes, skip(Double.BYTES)));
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
        long length = readLong();
        if (length < 0 || length > remaining()) {
            throw lie("a length", length);
        }
        return (int) length;
    }

    /** Steps over a string, checks that it is UTF-8, and returns where its text starts. */
    public int skipString() {
        int start = skip(readLength());
        if (!isAscii(start, position)) {
            checkUtf8(start, position);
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
    public int skip(int length) {
        if (length > remaining()) {
            throw cutOff();
        }
        int start = position;
        position += length;
        return start;
    }

    /**
     * Reads the item count of an array's or map's next block, which is 0 at the end.
     *
     * @param emptyItems whether an item can take no bytes
     * @param seen the items of the earlier blocks
     */
    public int readBlock(boolean emptyItems, int seen) {
        long count = readLong();
        if (count < 0) {
            count = -count;
            sizedBlocks = true;
            readLength();
        }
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
        if (position != bytes.length) {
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
        if (position >= bytes.length) {
            throw cutOff();
        }
        return bytes[position++];
    }

    private boolean isAscii(int start, int end) {
        long seen = 0;
        int at = start;
        for (; at <= end - Long.BYTES; at += Long.BYTES) {
            seen |= (long) LONGS.get(bytes, at);
        }
        if (at < end && end >= Long.BYTES) {
            // The word that ends with the text, less the bytes before the rest of it.
            seen |= (long) LONGS.get(bytes, end - Long.BYTES) >>> ((Long.BYTES - (end - at)) * Byte.SIZE);
        } else {
            for (; at < end; at++) {
                seen |= bytes[at];
            }
        }
        return (seen & HIGH_BITS) == 0;
    }

    /** Follows the table of well-formed sequences in the Unicode standard: no overlong forms, no surrogates. */
    private void checkUtf8(int start, int end) {
        int at = start;
        while (at < end) {
            int lead = bytes[at++] & 0xff;
            if (lead < 0x80) {
                continue;
            }
            int following = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
            int least = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
            int most = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
            boolean valid = lead >= 0xc2 && lead <= 0xf4 && following <= end - at;
            for (int i = 0; valid && i < following; i++) {
                int part = bytes[at++] & 0xff;
                valid = i == 0 ? part >= least && part <= most : (part & 0xc0) == 0x80;
            }
            if (!valid) {
                throw new BadDataException("a string is not valid UTF-8");
            }
        }
    }

    private BadDataException lie(String what, long claimed) {
        return new BadDataException(what + " of " + claimed + " does not fit the " + remaining()
                + " bytes that are left, so the body is cut off or damaged");
    }

    private BadDataException cutOff() {
        return new BadDataException("the body is cut off after " + bytes.length + " bytes");
    }
}
