package io.varve.formats.parquet.write;

import io.varve.formats.parquet.Bounds;
import io.varve.formats.parquet.LeafColumn;
import io.varve.row.Decimals;
import io.varve.row.binary.Bytes;
import java.util.Arrays;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.Type;
import org.jspecify.annotations.Nullable;

/** A column of text, bytes or large decimals, buffered in the PLAIN encoding. */
final class BinaryColumn extends ColumnWriter {
    /** Values up to this long are copied as whole words, which is quicker than a call to copy them. */
    static final int SHORT_BYTES = 2 * Long.BYTES;

    /** Always has room after its last value, so that two words can be read from any place in one. */
    private final Bytes plain = new Bytes();

    /** The size of the length before each value: none, if all have {@link #fixedLength}. */
    private final int header;

    private final int fixedLength;
    private final boolean decimal;
    private int lookedUpTo;

    BinaryColumn(LeafColumn leaf, PageBuffers work) {
        super(leaf, work);
        header = leaf.element().getType() == Type.BYTE_ARRAY ? Integer.BYTES : 0;
        fixedLength = leaf.element().getType_length();
        decimal = leaf.element().getConverted_type() == ConvertedType.DECIMAL;
    }

    void add(int repetition, byte[] bytes, int start, int length) {
        addRepetition(repetition);
        byte[] to = plain.reserve(Integer.BYTES + length + SHORT_BYTES);
        int at = plain.size();
        Bytes.setInt(to, at, length);
        at += header;
        if (length <= SHORT_BYTES && start <= bytes.length - SHORT_BYTES) {
            Bytes.setLong(to, at, Bytes.longAt(bytes, start));
            Bytes.setLong(to, at + Long.BYTES, Bytes.longAt(bytes, start + Long.BYTES));
        } else {
            System.arraycopy(bytes, start, to, at, length);
        }
        plain.resize(at + length);
        count++;
    }

    /**
     * Adds the values of a block's rows to a column that is not repeated, and moves their positions on. It stops at one
     * whose length takes more than a byte, or for which the page has no room yet.
     *
     * @return the first row that it has not added
     */
    int addShort(RowBlock block, int[] positions, int from, int to) {
        byte[] bytes = block.cursor.bytes();
        int limit = block.size();
        byte[] page = plain.array();
        int lastStart = page.length - Integer.BYTES - SHORT_BYTES;
        int at = plain.size();
        int row = from;
        for (; row < to; row++) {
            int start = positions[row] + 1;
            int zigzag = bytes[start - 1];
            int length = zigzag >> 1;
            if ((zigzag & 0x81) != 0 || start + length > limit || at + length > lastStart) {
                break;
            }
            Bytes.setInt(page, at, length);
            at += header;
            if (length <= SHORT_BYTES) {
                Bytes.setLong(page, at, Bytes.longAt(bytes, start));
                Bytes.setLong(page, at + Long.BYTES, Bytes.longAt(bytes, start + Long.BYTES));
            } else {
                System.arraycopy(bytes, start, page, at, length);
            }
            at += length;
            positions[row] = start + length;
        }
        plain.resize(at);
        count += row - from;
        return row;
    }

    private int lengthAt(byte[] bytes, int at) {
        return header == 0 ? fixedLength : Bytes.intAt(bytes, at);
    }

    @Override
    int valueBytes() {
        return plain.size();
    }

    @Override
    int plainBytes() {
        return plain.size();
    }

    @Override
    void lookUp(int from, int to, long[] ids) {
        byte[] bytes = plain.array();
        int at = lookedUpTo;
        for (int i = from; i < to; i++) {
            int length = lengthAt(bytes, at);
            ids[i] = dictionary.id(bytes, at + header, length, header);
            at += header + length;
        }
        lookedUpTo = at;
    }

    @Override
    @Nullable
    Bounds bounds(long @Nullable [] ids) {
        if (ids == null) {
            Extremes extremes = new Extremes(plain.array(), 0);
            for (int at = 0; at < plain.size(); at += header + lengthAt(plain.array(), at)) {
                extremes.consider(at);
            }
            return extremes.bounds();
        }
        boolean[] used = new boolean[dictionary.size()];
        for (int i = 0; i < count; i++) {
            used[(int) ids[i]] = true;
        }
        Extremes extremes = new Extremes(dictionary.plain.reserve(Long.BYTES), dictionary.start((int) ids[0]));
        for (int id = 0; id < used.length; id++) {
            if (used[id]) {
                extremes.consider(dictionary.start(id));
            }
        }
        return extremes.bounds();
    }

    /** Finds the least and the greatest of PLAIN values. Most are ruled out by a number made of their first bytes. */
    private final class Extremes {
        private final byte[] bytes;
        private int min;
        private int max;
        private long minHead;
        private long maxHead;

        Extremes(byte[] bytes, int first) {
            this.bytes = bytes;
            min = first;
            max = first;
            minHead = head(first);
            maxHead = minHead;
        }

        void consider(int at) {
            long head = head(at);
            // The greatest goes first, since values more often rise than fall.
            if (head > maxHead || (head == maxHead && compare(at, max) > 0)) {
                max = at;
                maxHead = head;
            } else if (head < minHead || (head == minHead && compare(at, min) < 0)) {
                min = at;
                minHead = head;
            }
        }

        /** Never falls as the value rises. */
        private long head(int at) {
            int length = lengthAt(bytes, at);
            int start = at + header;
            if (decimal) {
                return decimalHead(start, start + length);
            }
            long word = Long.reverseBytes(Bytes.longAt(bytes, start));
            return (length < Long.BYTES ? word & ~(-1L >>> (length * Byte.SIZE)) : word) ^ Long.MIN_VALUE;
        }

        /** The value itself, or the nearest long to it. */
        private long decimalHead(int start, int end) {
            int low = Math.max(start, end - Long.BYTES);
            long value = Decimals.unscaledLong(bytes, low, end);
            for (int i = start; i < low; i++) {
                if (bytes[i] != value >> 63) {
                    return bytes[start] < 0 ? Long.MIN_VALUE : Long.MAX_VALUE;
                }
            }
            return value;
        }

        private int compare(int a, int b) {
            if (!decimal) {
                return compareBytes(a, b);
            }
            long head = head(a);
            return head != Long.MIN_VALUE && head != Long.MAX_VALUE
                    ? 0
                    : Decimals.unscaled(bytes, a + header, end(a))
                            .compareTo(Decimals.unscaled(bytes, b + header, end(b)));
        }

        /** Values with one head mostly differ within the next words, which are quicker to compare than to call for. */
        private int compareBytes(int a, int b) {
            int shared = Math.min(lengthAt(bytes, a), lengthAt(bytes, b));
            for (int i = header + Long.BYTES; i <= header + shared - Long.BYTES; i += Long.BYTES) {
                long first = Bytes.longAt(bytes, a + i);
                long second = Bytes.longAt(bytes, b + i);
                if (first != second) {
                    return Long.compareUnsigned(Long.reverseBytes(first), Long.reverseBytes(second));
                }
            }
            return Arrays.compareUnsigned(bytes, a + header, end(a), bytes, b + header, end(b));
        }

        private int end(int at) {
            return at + header + lengthAt(bytes, at);
        }

        @Nullable
        Bounds bounds() {
            boolean shorten = !decimal && header > 0;
            return shorten
                    ? Bounds.shortened(start(min), start(max), leaf.element().getConverted_type() == ConvertedType.UTF8)
                    : new Bounds(whole(min), whole(max), true);
        }

        private byte[] whole(int at) {
            return Arrays.copyOfRange(bytes, at + header, end(at));
        }

        private byte[] start(int at) {
            return Arrays.copyOfRange(bytes, at + header, Math.min(end(at), at + header + Bounds.LONGEST + 1));
        }
    }

    @Override
    Encoding encode(Bytes page) {
        page.write(plain);
        return Encoding.PLAIN;
    }

    @Override
    void clearValues() {
        plain.trim(work.keptBytes);
        lookedUpTo = 0;
    }
}
