package io.varve.connector.buffer;

import io.varve.row.binary.Bytes;
import java.io.IOException;

/** How a row lies in memory and in a spill file: its tag, its length, then its bytes. */
final class RowFrames {
    static final int HEADER_BYTES = 2 * Integer.BYTES;

    private RowFrames() {}

    static void write(byte[] target, int at, int tag, byte[] row, int length) {
        Bytes.setInt(target, at, tag);
        Bytes.setInt(target, at + Integer.BYTES, length);
        System.arraycopy(row, 0, target, at + HEADER_BYTES, length);
    }

    /** The size, header included, of the frame whose header is at {@code at}. */
    static int size(byte[] bytes, int at) {
        return HEADER_BYTES + Bytes.intAt(bytes, at + Integer.BYTES);
    }

    /** Visits the whole frames in a range, and returns where they end. */
    static int visit(byte[] bytes, int start, int end, RowVisitor visitor) throws IOException {
        int at = start;
        while (end - at >= HEADER_BYTES) {
            int size = size(bytes, at);
            if (size > end - at) {
                break;
            }
            visitor.visit(Bytes.intAt(bytes, at), bytes, at + HEADER_BYTES, size - HEADER_BYTES);
            at += size;
        }
        return at;
    }
}
