package io.varve.formats.parquet.write;

import io.varve.row.BadDataException;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.Bytes;
import java.util.stream.IntStream;

/**
 * A few rows of one schema, which are split into columns one column at a time. Within a row each value starts where the
 * last one ends, so the processor must wait for it. The values of one column do not depend on each other, and all take
 * the same branches.
 */
final class RowBlock {
    private static final int MOST_ROWS = 256;

    /** Stays in the processor's cache while its columns are read. */
    private static final int MOST_BYTES = 64 << 10;

    private static final int[] ALL_ROWS = IntStream.range(0, MOST_ROWS).toArray();

    /** For each row, where its next value starts. */
    final int[] positions = new int[MOST_ROWS];

    /** Room for the numbers of the rows in which a column is not NULL. */
    final int[] present = new int[MOST_ROWS];

    final AvroInput cursor = new AvroInput();

    private final int[] ends = new int[MOST_ROWS];
    private final Bytes bytes = new Bytes();
    private int count;

    boolean isEmpty() {
        return count == 0;
    }

    boolean hasRoomFor(int length) {
        return count < MOST_ROWS && length <= MOST_BYTES - bytes.size();
    }

    void add(byte[] row, int offset, int length) {
        positions[count] = bytes.size();
        bytes.write(row, offset, length);
        ends[count++] = bytes.size();
    }

    /** Adds the rows to their columns, and empties the block. */
    void shred(Shredder plan) {
        // Numbers are read as whole words, also at the end.
        cursor.reset(bytes.reserve(Long.BYTES), 0, bytes.size());
        plan.shredEach(this, ALL_ROWS, count);
        for (int row = 0; row < count; row++) {
            if (positions[row] > ends[row]) {
                throw new BadDataException("a row is cut off before its last column");
            }
        }
        clear();
    }

    void clear() {
        count = 0;
        bytes.clear();
    }
}
