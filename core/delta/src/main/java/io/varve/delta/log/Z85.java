package io.varve.delta.log;

import java.nio.ByteBuffer;
import java.util.Optional;

/** ZeroMQ's Base85, in which Delta spells deletion vectors: five characters for every four bytes. */
final class Z85 {
    private static final String DIGITS =
            "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ.-:+=^!/*?&<>()[]{}@%$#";

    private Z85() {}

    /** Takes a multiple of four bytes. */
    static String encode(ByteBuffer bytes) {
        StringBuilder text = new StringBuilder();
        while (bytes.hasRemaining()) {
            long word = Integer.toUnsignedLong(bytes.getInt());
            for (long place = 85L * 85 * 85 * 85; place > 0; place /= 85) {
                text.append(DIGITS.charAt((int) (word / place % 85)));
            }
        }
        return text.toString();
    }

    /** Empty if the text is not Z85. */
    static Optional<ByteBuffer> decode(String text) {
        if (text.length() % 5 != 0 || text.chars().anyMatch(digit -> DIGITS.indexOf(digit) < 0)) {
            return Optional.empty();
        }
        ByteBuffer bytes = ByteBuffer.allocate(text.length() / 5 * 4);
        for (int start = 0; start < text.length(); start += 5) {
            int word = 0;
            for (int i = start; i < start + 5; i++) {
                word = word * 85 + DIGITS.indexOf(text.charAt(i));
            }
            bytes.putInt(word);
        }
        return Optional.of(bytes.flip());
    }
}
