package io.varve.upsert.index;

import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** The rows of a file that a copy keeps, and their positions there. It answers far quicker than a Roaring bitmap. */
public final class KeptRows {
    private final long start;
    private final long count;

    /** One bit for each row that is left out. */
    private final long[] leftOut;

    /** For each word of the bits, how many rows before it are left out. */
    private final int[] leftOutBefore;

    /** @param start the position of the first kept row in the copy */
    public KeptRows(long rows, Roaring64NavigableMap deleted, long start) {
        this.start = start;
        count = rows - deleted.getLongCardinality();
        leftOut = new long[word(rows) + 1];
        deleted.forEach(row -> leftOut[word(row)] |= 1L << row);
        leftOutBefore = new int[leftOut.length];
        for (int i = 1; i < leftOut.length; i++) {
            leftOutBefore[i] = leftOutBefore[i - 1] + Long.bitCount(leftOut[i - 1]);
        }
    }

    public long count() {
        return count;
    }

    public boolean has(long row) {
        return word(row) < leftOut.length && (leftOut[word(row)] & (1L << row)) == 0;
    }

    /** The position of a kept row in the copy. */
    public long moved(long row) {
        return start + row - leftOutBefore[word(row)] - Long.bitCount(leftOut[word(row)] & ((1L << row) - 1));
    }

    private static int word(long row) {
        return (int) (row >>> 6);
    }
}
