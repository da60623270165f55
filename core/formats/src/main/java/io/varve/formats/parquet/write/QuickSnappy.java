package io.varve.formats.parquet.write;

import io.varve.row.binary.Bytes;

/**
 * Writes snappy blocks without the library's search for matches, for pages in which it is known what that would find.
 *
 * <p>A block is in snappy's <a href="https://github.com/google/snappy/blob/main/format_description.txt">format</a>,
 * whose elements each start with a tag that has the kind in its low two bits.
 */
final class QuickSnappy {
    private static final int LITERAL_WITH_INT_LENGTH = 63 << 2;
    private static final int LITERAL_OF_EIGHT = (Long.BYTES - 1) << 2;

    /** A copy of 4 to 11 bytes from less than 2,048 bytes back. It takes two bytes. */
    private static final int NEAR_COPY = 1;

    private static final int SHORTEST_NEAR_COPY = 4;
    private static final int NEAR_VALUES = 2048 / Long.BYTES;

    /** A copy of up to 64 bytes. It takes three bytes. */
    private static final int LONG_COPY = 2;

    private static final int LONG_COPY_VALUES = 64 / Long.BYTES;

    private QuickSnappy() {}

    /**
     * Appends a page of PLAIN 64-bit numbers. Ids, offsets and times share their high bytes with a number just before
     * them, so each becomes a literal of its low bytes and a copy of the rest.
     *
     * @param page ends with the first {@code count} of {@code values}, of which there is at least one
     */
    static void compressLongs(Bytes page, long[] values, int count, Bytes out) {
        // The levels and the first value have nothing before them to copy from.
        int head = page.size() - (count - 1) * Long.BYTES;
        start(page, head, out);

        byte[] to = out.reserve(count * (1 + Long.BYTES));
        int at = out.size();
        int[] latestByThirdByte = new int[1 << Byte.SIZE];
        for (int i = 1; i < count; i++) {
            long value = values[i];
            if (value == values[i - 1]) {
                int repeats = repeats(values, i, Math.min(count, i + LONG_COPY_VALUES));
                Bytes.setInt(to, at, LONG_COPY | (repeats * Long.BYTES - 1) << 2 | Long.BYTES << Byte.SIZE);
                at += 3;
                i += repeats - 1;
                continue;
            }
            // Among numbers in no order, an earlier one than the last may have more bytes in common.
            int thirdByte = (int) (value >>> Short.SIZE) & 0xFF;
            int similar = latestByThirdByte[thirdByte];
            latestByThirdByte[thirdByte] = i;
            boolean better = i - similar < NEAR_VALUES && (value ^ values[similar]) >>> Short.SIZE == 0;
            int source = better ? similar : i - 1;
            at = write(value, values[source], (i - source) * Long.BYTES, to, at);
        }
        out.resize(at);
    }

    /** Appends a page that is not empty as it is. */
    static void store(Bytes page, Bytes out) {
        start(page, page.size(), out);
    }

    /** A block starts with its size when expanded. The first bytes of the page follow as a literal. */
    private static void start(Bytes page, int literalBytes, Bytes out) {
        out.writeVarint(page.size());
        out.write(LITERAL_WITH_INT_LENGTH);
        out.writeIntLE(literalBytes - 1);
        out.write(page.array(), 0, literalBytes);
    }

    private static int repeats(long[] values, int from, int limit) {
        int end = from + 1;
        while (end < limit && values[end] == values[from]) {
            end++;
        }
        return end - from;
    }

    /** Writes a value that lies {@code distance} bytes behind {@code source}, and returns where that ends. */
    private static int write(long value, long source, int distance, byte[] to, int at) {
        int sharedBytes = Long.numberOfLeadingZeros((value ^ source) | 1) >>> 3;
        if (sharedBytes < SHORTEST_NEAR_COPY) {
            to[at] = LITERAL_OF_EIGHT;
            Bytes.setLong(to, at + 1, value);
            return at + 1 + Long.BYTES;
        }
        int ownBytes = Long.BYTES - sharedBytes;
        int ownBits = ownBytes * Byte.SIZE;
        long copy =
                NEAR_COPY | (sharedBytes - SHORTEST_NEAR_COPY) << 2 | (distance >>> 8) << 5 | (distance & 0xFF) << 8;
        long rest = (value & ((1L << ownBits) - 1)) | copy << ownBits;
        Bytes.setLong(to, at, (long) (ownBytes - 1) << 2 | rest << Byte.SIZE);
        return at + 1 + ownBytes + 2;
    }
}
