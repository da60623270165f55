package io.varve.row.binary;

/**
 * Steps over the commonest values, such as numbers and short ASCII text, a word at a time. It refuses nothing: what it
 * is not sure of goes to {@link Skipper}, which has the whole rule and the messages.
 */
public final class QuickCheck {
    public static final int UNSURE = -1;

    private static final long HIGH_BITS = 0x8080808080808080L;

    // A step is one of these types, with flags for a union of it and null.
    static final int OTHER = 0;
    static final int TEXT = 1;
    static final int LONG = 2;
    static final int INT = 3;
    static final int DOUBLE = 4;
    static final int BOOLEAN = 5;
    static final int BYTES = 6;
    /** Bytes of which there is at least one. */
    static final int SOME_BYTES = 7;

    private static final int TYPE = 7;
    private static final int NULLABLE = 8;
    private static final int NULL_IS_SECOND = 16;

    private QuickCheck() {}

    /** The step of a union of null and one other type. */
    static int nullable(int step, int nullIndex) {
        return step | NULLABLE | (nullIndex == 1 ? NULL_IS_SECOND : 0);
    }

    /** Where the value that starts here ends, or {@link #UNSURE}. */
    public static int end(int step, byte[] bytes, int start) {
        int at = start;
        if ((step & NULLABLE) != 0 && at < bytes.length) {
            // Avro writes the two branches as 0 and 2.
            int branch = bytes[at++] ^ ((step & NULL_IS_SECOND) == 0 ? 0 : 2);
            if (branch != 2) {
                return branch == 0 ? at : UNSURE;
            }
        }
        if (at >= bytes.length || bytes.length < Long.BYTES) {
            return UNSURE;
        }
        int type = step & TYPE;
        if (type == TEXT) {
            return textEnd(bytes, at);
        } else if (type == LONG || type == INT) {
            // Four bytes cannot hold more than an int, nor nine more than a long.
            return numberEnd(bytes, at, type == INT ? 4 : 9);
        } else if (type == BYTES || (type == SOME_BYTES && bytes[at] != 0)) {
            int end = at + 1 + (bytes[at] >> 1);
            return (bytes[at] & 0x81) == 0 && end <= bytes.length ? end : UNSURE;
        } else if (type == DOUBLE) {
            return bytes.length - at >= Double.BYTES ? at + Double.BYTES : UNSURE;
        }
        return type == BOOLEAN && (bytes[at] & ~1) == 0 ? at + 1 : UNSURE;
    }

    private static int numberEnd(byte[] bytes, int start, int mostBytes) {
        int from = Math.min(start, bytes.length - Long.BYTES);
        long lastBytes = (~Bytes.longAt(bytes, from) & HIGH_BITS) >>> ((start - from) * Byte.SIZE);
        if (lastBytes == 0) {
            int ninth = start + Long.BYTES;
            return mostBytes > Long.BYTES && ninth < bytes.length && bytes[ninth] >= 0 ? ninth + 1 : UNSURE;
        }
        int length = (Long.numberOfTrailingZeros(lastBytes) >>> 3) + 1;
        return length <= mostBytes ? start + length : UNSURE;
    }

    private static int textEnd(byte[] bytes, int start) {
        int first = bytes[start];
        int length = first >> 1;
        int end = start + 1 + length;
        if ((first & 0x81) != 0 || end > bytes.length || end < Long.BYTES) {
            return UNSURE;
        }
        // The word that ends with the text, less what lies before its length byte, which is known to be ASCII.
        long seen = Bytes.longAt(bytes, end - Long.BYTES) >>> (Math.max(0, Long.BYTES - 1 - length) * Byte.SIZE);
        // Setting up a loop costs the JIT's code more than two words do.
        if (length > Long.BYTES) {
            seen |= Bytes.longAt(bytes, start + 1) | Bytes.longAt(bytes, start + 1 + (length - Long.BYTES) / 2);
        }
        if (length > 3 * Long.BYTES && !Utf8.isAscii(bytes, start, end)) {
            return UNSURE;
        }
        return (seen & HIGH_BITS) == 0 ? end : UNSURE;
    }
}
