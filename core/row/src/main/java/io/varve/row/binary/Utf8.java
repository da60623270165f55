package io.varve.row.binary;

/** Checks text without decoding it. */
public final class Utf8 {
    private static final long HIGH_BITS = 0x8080808080808080L;

    private Utf8() {}

    /** Where the first sequence starts that is not UTF-8, or -1 if there is none. */
    public static int firstInvalid(byte[] bytes, int start, int end) {
        return isAscii(bytes, start, end) ? -1 : firstInvalidSequence(bytes, start, end);
    }

    public static boolean isAscii(byte[] bytes, int start, int end) {
        long seen = 0;
        int at = start;
        for (; at <= end - Long.BYTES; at += Long.BYTES) {
            seen |= Bytes.longAt(bytes, at);
        }
        if (at < end && end >= Long.BYTES) {
            // The word that ends with the text, less the bytes before the rest of it.
            seen |= Bytes.longAt(bytes, end - Long.BYTES) >>> ((Long.BYTES - (end - at)) * Byte.SIZE);
        } else {
            for (; at < end; at++) {
                seen |= bytes[at];
            }
        }
        return (seen & HIGH_BITS) == 0;
    }

    /** Follows the table of well-formed sequences in the Unicode standard: no overlong forms, no surrogates. */
    private static int firstInvalidSequence(byte[] bytes, int start, int end) {
        int at = start;
        while (at < end) {
            int sequence = at;
            int lead = bytes[at++] & 0xff;
            if (lead < 0x80) {
                continue;
            }
            int following = lead < 0xe0 ? 1 : lead < 0xf0 ? 2 : 3;
            int least = lead == 0xe0 ? 0xa0 : lead == 0xf0 ? 0x90 : 0x80;
            int most = lead == 0xed ? 0x9f : lead == 0xf4 ? 0x8f : 0xbf;
            boolean valid = lead >= 0xc2 && lead <= 0xf4 && following <= end - at;
            for (int i = 0; valid && i < following; i++) {
                int part = bytes[at++] & 0xff;
                valid = i == 0 ? part >= least && part <= most : (part & 0xc0) == 0x80;
            }
            if (!valid) {
                return sequence;
            }
        }
        return -1;
    }
}
