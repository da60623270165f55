package io.varve.formats.parquet.write;

import io.varve.row.BadDataException;
import io.varve.row.binary.AvroInput;
import io.varve.row.binary.Bytes;

/**
 * A few rows of one schema, which are split into columns one column at a time. Within a row each value starts where the
 * last one ends, so the processor must wait for it. The values of one column do not depend on each other, and all take
 * the same branches.
 */
final class RowBlock {
    private static final int MOST_ROWS = 256;

    /** Stays in the processor's cache while its columns are read. */
    private static final int MOST_BYTES = 64 << 10;

    /** Room for the numbers of the rows in which a column is not NULL, and for where their values start. */
    final int[] presentRows = new int[MOST_ROWS];

    final int[] presentStarts = new int[MOST_ROWS];
    final AvroInput cursor = new AvroInput();

    /** For each row, where its next value starts. */
    private final int[] positions = new int[MOST_ROWS];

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
        // Values are read as whole words, also at the end.
        cursor.reset(bytes.reserve(BinaryColumn.SHORT_BYTES), 0, bytes.size());
        plan.shredEach(this, positions, count);
        for (int row = 0; row < count; row++) {
            if (positions[row] > ends[row]) {
                throw new BadDataException("a row is cut off before its last column");
            }
        }
        clear();
    }

    /** If the same byte is at all of these positions, moves them past it. */
    boolean skipIfEachIs(int expected, int[] starts, int rows) {
        byte[] array = bytes.array();
        for (int i = 0; i < rows; i++) {
            if (array[starts[i]] != expected) {
                return false;
            }
        }
        for (int i = 0; i < rows; i++) {
            starts[i]++;
        }
        return true;
    }

    int size() {
        return bytes.size();
    }

    void clear() {
        count = 0;
        bytes.clear();
    }
}
