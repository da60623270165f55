package io.varve.converter.json;

import io.varve.row.binary.Bytes;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;

/** A key that is expected in a {@link JsonIndex}. Most keys are short, and are compared as one or two words. */
final class JsonKey {
    private final byte[] utf8;

    /** The first word, without what lies behind a key that is shorter than that. */
    private final long head;

    private final long headMask;

    /** The word that ends with the key, if that is longer than one word. */
    private final long tail;

    JsonKey(String name) {
        utf8 = name.getBytes(StandardCharsets.UTF_8);
        head = Bytes.longAt(Arrays.copyOf(utf8, Long.BYTES), 0);
        headMask = utf8.length >= Long.BYTES ? -1 : (1L << (utf8.length * Byte.SIZE)) - 1;
        tail = utf8.length > Long.BYTES ? Bytes.longAt(utf8, utf8.length - Long.BYTES) : 0;
    }

    boolean isAt(JsonIndex json, int token) {
        byte[] text = json.text();
        int start = json.start(token);
        int end = json.end(token);
        if (utf8.length > 2 * Long.BYTES || start > text.length - Long.BYTES) {
            return Arrays.equals(text, start, end, utf8, 0, utf8.length);
        }
        return end - start == utf8.length
                && (Bytes.longAt(text, start) & headMask) == head
                && (utf8.length <= Long.BYTES || Bytes.longAt(text, end - Long.BYTES) == tail);
    }
}
