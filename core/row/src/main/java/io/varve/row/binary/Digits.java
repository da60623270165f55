package io.varve.row.binary;

import java.util.stream.LongStream;

/** Reads decimal digits of ASCII text, up to sixteen of them as two words and with no loop. */
public final class Digits {
    private static final long EACH_BYTE = 0x0101010101010101L;
    private static final long[] POWERS_OF_TEN =
            LongStream.iterate(1, power -> power * 10).limit(Long.BYTES + 1).toArray();

    private Digits() {}

    public static boolean is(int character) {
        return character >= '0' && character <= '9';
    }

    /** Where the digits end that start at {@code start}, which is at most {@code limit}. */
    public static int end(byte[] text, int start, int limit) {
        if (start <= text.length - 2 * Long.BYTES) {
            long first = notDigits(Bytes.longAt(text, start));
            long others = first != 0 ? first : notDigits(Bytes.longAt(text, start + Long.BYTES));
            if (others != 0) {
                return Math.min(
                        limit, start + (first != 0 ? 0 : Long.BYTES) + (Long.numberOfTrailingZeros(others) >>> 3));
            }
        }
        int at = start;
        while (at < limit && is(text[at])) {
            at++;
        }
        return Math.min(limit, at);
    }

    /** The number that the digits of {@code number} and then these make. It wraps around as Java's arithmetic does. */
    public static long append(long number, byte[] text, int start, int end) {
        int count = end - start;
        if (count > 0 && count <= Long.BYTES && end >= Long.BYTES) {
            return number * POWERS_OF_TEN[count] + valueOf(text, end, count);
        } else if (count > Long.BYTES && count <= 2 * Long.BYTES) {
            long head = number * POWERS_OF_TEN[Long.BYTES] + valueOf(text, start + Long.BYTES, Long.BYTES);
            return head * POWERS_OF_TEN[count - Long.BYTES] + valueOf(text, end, count - Long.BYTES);
        }
        long value = number;
        for (int at = start; at < end; at++) {
            value = value * 10 + (text[at] - '0');
        }
        return value;
    }

    /** Zero if all bytes of a word are digits. Otherwise its lowest bit is in the first byte that is none. */
    public static long notDigits(long word) {
        // A digit becomes 0 to 9, and its upper half is then empty, also with 6 added.
        long values = word ^ ('0' * EACH_BYTE);
        return (values | (values + 6 * EACH_BYTE)) & ~(0x0F * EACH_BYTE);
    }

    /** The number in the one to eight digits before {@code end}. */
    private static long valueOf(byte[] text, int end, int count) {
        // Neighbours are joined into numbers of two digits, then four, then eight.
        long digits = Bytes.longAt(text, end - Long.BYTES) & ((0x0F * EACH_BYTE) << (Long.SIZE - count * Byte.SIZE));
        long pairs = (digits * 10 + (digits >>> 8)) & 0x00FF00FF00FF00FFL;
        long fours = (pairs * 100 + (pairs >>> 16)) & 0x0000FFFF0000FFFFL;
        return (fours * 10_000 + (fours >>> 32)) & 0xFFFFFFFFL;
    }
}
