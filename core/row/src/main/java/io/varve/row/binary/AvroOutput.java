package io.varve.row.binary;

import io.varve.row.BadDataException;
import java.nio.charset.StandardCharsets;
import java.util.function.Supplier;

/** Writes Avro binary. Unlike Avro's encoders it can step back, and has no stream or second buffer in between. */
public final class AvroOutput extends Bytes {
    /** The longest text whose size takes one byte. */
    public static final int SHORT_TEXT = 63;

    /** The largest count that Avro writes in one byte, 63. */
    private static final byte FULL_BLOCK = 126;

    private static final byte SECOND_BRANCH = 2;

    public AvroOutput() {}

    public AvroOutput(int capacity) {
        array = new byte[capacity];
    }

    /** A buffer that throws {@code tooLarge} rather than grow past {@code maxBytes}. */
    public AvroOutput(int maxBytes, Supplier<RuntimeException> tooLarge) {
        super(maxBytes, tooLarge);
    }

    public void writeBoolean(boolean value) {
        write(value ? 1 : 0);
    }

    /** Writes the index of a union's second branch, which in a row marks a value that is not NULL. */
    public void writeSecondBranch() {
        write(SECOND_BRANCH);
    }

    /** Writes an int, a long, a length, a count or an index: Avro encodes them alike. */
    public void writeLong(long value) {
        byte[] to = reserve(MAX_VARINT_BYTES);
        long zigzag = (value << 1) ^ (value >> 63);
        if (zigzag >>> 7 == 0) {
            to[size++] = (byte) zigzag;
        } else if (zigzag >>> 56 == 0) {
            writeWord(zigzag);
        } else {
            writeVarint(zigzag);
        }
    }

    /** Spreads 56 bits over eight bytes, with no branch on the number's length, which is hard to predict. */
    private void writeWord(long bits) {
        long word = (bits & 0x0FFFFFFFL) | ((bits & 0x00FFFFFFF0000000L) << 4);
        word = (word & 0x00003FFF00003FFFL) | ((word & 0x0FFFC0000FFFC000L) << 2);
        word = (word & 0x007F007F007F007FL) | ((word & 0x3F803F803F803F80L) << 1);
        int lastByte = (Long.SIZE - 1 - Long.numberOfLeadingZeros(word)) >>> 3;
        setLong(array, size, word | (0x8080808080808080L & ((1L << (lastByte * Byte.SIZE)) - 1)));
        size += lastByte + 1;
    }

    public void writeFloat(float value) {
        writeIntLE(Float.floatToRawIntBits(value));
    }

    public void writeDouble(double value) {
        writeLongLE(Double.doubleToRawLongBits(value));
    }

    public void writeString(String text) {
        if (!writeShortAscii(text)) {
            requireRoom(text.length());
            writeBytes(text.getBytes(StandardCharsets.UTF_8));
        }
    }

    /** Writes a string if it is short and all ASCII, which needs no temporary array, and says whether it did. */
    public boolean writeShortAscii(String text) {
        int length = text.length();
        if (length > SHORT_TEXT) {
            return false;
        }
        byte[] to = reserve(length + 1);
        int start = size + 1;
        int seen = 0;
        for (int i = 0; i < length; i++) {
            char c = text.charAt(i);
            seen |= c;
            to[start + i] = (byte) c;
        }
        if (seen >= 0x80) {
            return false;
        }
        to[size] = (byte) (length << 1);
        size = start + length;
        return true;
    }

    /** Writes Avro's bytes, or a string that is UTF-8 already: the length, then the content. */
    public void writeBytes(byte[] bytes, int offset, int length) {
        writeLong(length);
        writeFixed(bytes, offset, length);
    }

    public void writeBytes(byte[] bytes) {
        writeBytes(bytes, 0, bytes.length);
    }

    /** Writes a fixed, or Avro binary that is finished. */
    public void writeFixed(byte[] bytes, int offset, int length) {
        writeValue(false, bytes, offset, length);
    }

    /** Writes finished Avro binary, behind the index of a union's second branch if it is to be {@code marked}. */
    public void writeValue(boolean marked, byte[] bytes, int offset, int length) {
        byte[] to = array;
        int at = size;
        if (length <= 2 * Long.BYTES && offset <= bytes.length - 2 * Long.BYTES && at < to.length - 2 * Long.BYTES) {
            // Quicker than a call to copy so few.
            to[at] = SECOND_BRANCH;
            at += marked ? 1 : 0;
            setLong(to, at, longAt(bytes, offset));
            setLong(to, at + Long.BYTES, longAt(bytes, offset + Long.BYTES));
            size = at + length;
            return;
        }
        if (marked) {
            writeSecondBranch();
        }
        write(bytes, offset, length);
    }

    public void writeFixed(byte[] bytes) {
        writeFixed(bytes, 0, bytes.length);
    }

    /** Writes a big-endian two's-complement number as a fixed of the given size. */
    public void writeSignExtended(byte[] number, int fixedSize) {
        if (number.length > fixedSize) {
            throw new BadDataException("a decimal needs " + number.length + " bytes, and its type has " + fixedSize);
        }
        for (int i = number.length; i < fixedSize; i++) {
            write(number[0] < 0 ? -1 : 0);
        }
        writeFixed(number);
    }

    /** Starts an array or map whose length is not known yet. Returns the place of its block's one-byte count. */
    public int startBlock() {
        write(0);
        return size - 1;
    }

    /** Counts the item that is written next, in a new block if this one is full, and returns the count's place. */
    public int countItem(int block) {
        int open = array[block] == FULL_BLOCK ? startBlock() : block;
        array[open] = (byte) (array[open] + 2);
        return open;
    }

    public void endBlocks(int block) {
        if (array[block] != 0) {
            write(0);
        }
    }
}
