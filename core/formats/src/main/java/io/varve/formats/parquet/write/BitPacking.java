package io.varve.formats.parquet.write;

import io.varve.row.binary.Bytes;
import java.util.Arrays;

/** Parquet's encodings of whole numbers: bit packing, its hybrid with run lengths, and packed differences. */
final class BitPacking {
    private static final int GROUP = 8;
    private static final int BLOCK = 128;
    private static final int MINIBLOCKS = 4;
    private static final int MINIBLOCK = BLOCK / MINIBLOCKS;

    private BitPacking() {}

    static int width(long largest) {
        return Long.SIZE - Long.numberOfLeadingZeros(largest);
    }

    /** Packs values of at most 56 bits, and pads them with zeros to a multiple of eight values. */
    static void pack(long[] values, int from, int to, int width, Bytes out) {
        int length = (to - from + GROUP - 1) / GROUP * width;
        byte[] bytes = out.reserve(length + Long.BYTES);
        int at = out.size();
        int end = at + length;
        long word = 0;
        int bits = 0;
        int i = from;
        if (width <= 14) {
            // Four values fit a word at once.
            for (; i + 4 <= to; i += 4) {
                word |= (values[i] | ((values[i + 1] | ((values[i + 2] | (values[i + 3] << width)) << width)) << width))
                        << bits;
                bits += 4 * width;
                Bytes.setLong(bytes, at, word);
                at += bits >>> 3;
                word >>>= bits & ~7;
                bits &= 7;
            }
        }
        for (; i < to; i++) {
            word |= values[i] << bits;
            bits += width;
            Bytes.setLong(bytes, at, word);
            at += bits >>> 3;
            word >>>= bits & ~7;
            bits &= 7;
        }
        for (; at < end; at += Long.BYTES) {
            Bytes.setLong(bytes, at, word);
            word = 0;
        }
        out.resize(end);
    }

    /** The same encoding as {@link #hybrid}, for levels: they are bytes, so a group of them is one word. */
    static void levels(byte[] levels, int count, int width, Bytes out) {
        int shortestRun = Math.max(GROUP, 32 / width);
        int unwritten = 0;
        int i = 0;
        while (i < count) {
            long same = (levels[i] & 0xFFL) * 0x0101010101010101L;
            int end = i;
            while (end + GROUP <= count && Bytes.longAt(levels, end) == same) {
                end += GROUP;
            }
            while (end + GROUP > count && end < count && levels[end] == levels[i]) {
                end++;
            }
            if (end - i >= shortestRun || end == count) {
                packLevels(levels, unwritten, i, width, out);
                run(same & 0xFF, end - i, width, out);
                i = end;
                unwritten = end;
            } else {
                i += GROUP;
            }
        }
        packLevels(levels, unwritten, count, width, out);
    }

    private static void packLevels(byte[] levels, int from, int to, int width, Bytes out) {
        if (from == to) {
            return;
        }
        int groups = (to - from + GROUP - 1) / GROUP;
        out.writeVarint(((long) groups << 1) | 1);
        byte[] bytes = out.reserve(groups * width + Long.BYTES);
        int at = out.size();
        for (int i = from; i < to; i += GROUP, at += width) {
            long word = i + GROUP <= to
                    ? Bytes.longAt(levels, i)
                    : Bytes.longAt(Arrays.copyOf(Arrays.copyOfRange(levels, i, to), GROUP), 0);
            word = (word & 0x00FF00FF00FF00FFL) | ((word & 0xFF00FF00FF00FF00L) >>> (8 - width));
            word = (word & 0x0000FFFF0000FFFFL) | ((word & 0xFFFF0000FFFF0000L) >>> (16 - 2 * width));
            Bytes.setLong(bytes, at, (word & 0xFFFFFFFFL) | ((word >>> 32) << (4 * width)));
        }
        out.resize(at);
    }

    /** Dictionary ids. A run may only start where the packed values before it fill whole groups. */
    static void hybrid(long[] values, int count, int width, Bytes out) {
        int shortestRun = Math.max(GROUP, 32 / Math.max(1, width));
        int unwritten = 0;
        int i = 0;
        while (i < count) {
            long value = values[i];
            int end = i + 1;
            if (values[Math.min(count, i + GROUP) - 1] == value) {
                while (end < count && values[end] == value) {
                    end++;
                }
            }
            if (end - i >= shortestRun || end == count) {
                literals(values, unwritten, i, width, out);
                run(value, end - i, width, out);
                i = end;
                unwritten = end;
            } else {
                i += GROUP;
            }
        }
        literals(values, unwritten, count, width, out);
    }

    static void run(long value, int count, int width, Bytes out) {
        out.writeVarint((long) count << 1);
        for (int shift = 0; shift < width; shift += Byte.SIZE) {
            out.write((int) (value >>> shift));
        }
    }

    private static void literals(long[] values, int from, int to, int width, Bytes out) {
        if (from < to) {
            out.writeVarint((((to - from + GROUP - 1L) / GROUP) << 1) | 1);
            pack(values, from, to, width, out);
        }
    }

    /** DELTA_BINARY_PACKED, for at least one value, and values that lie less than 2^55 apart. */
    static void deltas(long[] values, int count, Bytes out) {
        out.writeVarint(BLOCK);
        out.writeVarint(MINIBLOCKS);
        out.writeVarint(count);
        out.writeZigZag(values[0]);
        long[] block = new long[BLOCK];
        for (int start = 1; start < count; start += BLOCK) {
            int size = Math.min(BLOCK, count - start);
            long least = Long.MAX_VALUE;
            for (int i = 0; i < size; i++) {
                block[i] = values[start + i] - values[start + i - 1];
                least = Math.min(least, block[i]);
            }
            Arrays.fill(block, size, BLOCK, least);
            out.writeZigZag(least);
            int widths = out.size();
            out.writeIntLE(0);
            for (int from = 0; from < size; from += MINIBLOCK) {
                long all = 0;
                for (int i = from; i < from + MINIBLOCK; i++) {
                    block[i] -= least;
                    all |= block[i];
                }
                out.array()[widths++] = (byte) width(all);
                pack(block, from, from + MINIBLOCK, width(all), out);
            }
        }
    }
}
