package io.varve.converter.json;

import io.varve.row.binary.Bytes;
import io.varve.row.binary.Digits;
import io.varve.row.binary.Utf8;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Checks the text of a JSON object, and notes where each of its keys and values lies, without making any of them. It
 * refuses nothing: text that is faulty or unusual gets no index and goes to {@link JsonSyntax}, which has the whole
 * rule and the messages. Whatever has an index would be read by that class without a failure.
 *
 * <p>Tokens are in the order of the text. An object or an array is followed by its content, and a key by its value.
 */
final class JsonIndex {
    /** The kinds of token. They are numbers because each shares an int with its token's position. */
    static final class Token {
        static final int OBJECT = 0;
        static final int ARRAY = 1;

        /** A key, or a string whose bytes are its UTF-8. */
        static final int TEXT = 2;

        static final int ESCAPED_TEXT = 3;
        static final int WHOLE = 4;

        /** A number with a point and no exponent. */
        static final int FRACTION = 5;

        static final int SCIENTIFIC = 6;
        static final int TRUE = 7;
        static final int FALSE = 8;
        static final int NULL = 9;

        private Token() {}
    }

    /** The token of the outermost object. */
    static final int ROOT = 0;

    /** A token takes two ints: its start with its kind in the low bits, and its end. */
    private static final int WIDTH = 2;

    private static final int KIND_BITS = 4;
    private static final int UNSURE = -1;

    // Each of these is well within the converter's own limit.
    private static final int MAX_BYTES = 4 << 20;
    private static final int MAX_DEPTH = 32;
    private static final int MAX_KEY_LENGTH = 1000;
    private static final int MAX_NUMBER_LENGTH = 100;
    private static final int MAX_EXPONENT_DIGITS = 3;

    private static final long EACH_BYTE = 0x0101010101010101L;
    private static final long HIGH_BITS = 0x8080808080808080L;

    private final byte[] text;
    private final int limit;
    private final boolean ascii;

    private int[] tokens;
    private int size;

    private JsonIndex(byte[] text, int from, int limit, boolean ascii) {
        this.ascii = ascii;
        this.text = text;
        this.limit = limit;
        tokens = new int[Math.min((limit - from) / 8, 256) * WIDTH + 4 * WIDTH];
    }

    /** Null unless these bytes are sure to be one JSON object. The index keeps the array. */
    static @Nullable JsonIndex of(byte[] text, int from, int to) {
        if (to > MAX_BYTES || from >= to || text[from] != '{') {
            return null;
        }
        boolean ascii = Utf8.isAscii(text, from, to);
        if (!ascii && Utf8.firstInvalid(text, from, to) >= 0) {
            return null;
        }
        JsonIndex index = new JsonIndex(text, from, to, ascii);
        int end = index.container(Token.OBJECT, '}', from, 0);
        return end != UNSURE && index.skipSpace(end) == to ? index : null;
    }

    byte[] text() {
        return text;
    }

    int kind(int token) {
        return tokens[token] & ((1 << KIND_BITS) - 1);
    }

    /** Where a token's text starts. That of a string is what lies between its quotes. */
    int start(int token) {
        return tokens[token] >>> KIND_BITS;
    }

    /** Where the text of a string, a number or a literal ends. */
    int end(int token) {
        return tokens[token + 1];
    }

    /** The first token within an object or an array, or the value of a key. */
    static int following(int token) {
        return token + WIDTH;
    }

    /** The token behind a value and all of its content. */
    int behind(int token) {
        int kind = kind(token);
        return kind == Token.OBJECT || kind == Token.ARRAY ? tokens[token + 1] : token + WIDTH;
    }

    /** Whether a key is these bytes. */
    boolean keyEquals(int token, byte[] utf8) {
        return Arrays.equals(text, start(token), end(token), utf8, 0, utf8.length);
    }

    /** Whether all of the text is ASCII, so that a key has as many bytes as characters. */
    boolean isAscii() {
        return ascii;
    }

    /** Like the other steps of the scan, it returns the position behind what it has taken, or {@link #UNSURE}. */
    private int value(int at, int depth) {
        return switch (peek(at)) {
            case '"' -> string(at + 1);
            case '{' -> container(Token.OBJECT, '}', at, depth);
            case '[' -> container(Token.ARRAY, ']', at, depth);
            case 'n' -> literal(Token.NULL, "null", at);
            case 't' -> literal(Token.TRUE, "true", at);
            case 'f' -> literal(Token.FALSE, "false", at);
            default -> number(at);
        };
    }

    private int container(int kind, char closer, int start, int depth) {
        if (depth == MAX_DEPTH) {
            return UNSURE;
        }
        int token = size;
        add(kind, start, 0);
        int at = skipSpace(start + 1);
        boolean more = peek(at) != closer;
        while (more) {
            at = kind == Token.OBJECT ? key(at) : at;
            at = at == UNSURE ? UNSURE : value(at, depth + 1);
            if (at == UNSURE) {
                return UNSURE;
            }
            at = skipSpace(at);
            more = peek(at) == ',';
            at = more ? skipSpace(at + 1) : at;
        }
        tokens[token + 1] = size;
        return peek(at) == closer ? at + 1 : UNSURE;
    }

    /** Takes a key that has no escapes, with its colon and the space around that. */
    private int key(int start) {
        int end = skipPlainText(start + 1);
        if (peek(start) != '"' || peek(end) != '"' || end - start > MAX_KEY_LENGTH) {
            return UNSURE;
        }

        int colon = skipSpace(add(Token.TEXT, start + 1, end) + 1);
        return peek(colon) == ':' ? skipSpace(colon + 1) : UNSURE;
    }

    private int string(int start) {
        int kind = Token.TEXT;
        int at = skipPlainText(start);
        while (peek(at) == '\\') {
            kind = Token.ESCAPED_TEXT;
            at = escape(at + 1);
            if (at == UNSURE) {
                return UNSURE;
            }
            at = skipPlainText(at);
        }
        return peek(at) == '"' ? add(kind, start, at) + 1 : UNSURE;
    }

    /** Goes to the next quote, backslash or control character, eight bytes at a time. It may pass the limit. */
    private int skipPlainText(int start) {
        // Most text ends within two words, and setting up the loop costs more than those do.
        if (start <= text.length - 2 * Long.BYTES) {
            long first = stopsIn(Bytes.longAt(text, start));
            long stops = first != 0 ? first : stopsIn(Bytes.longAt(text, start + Long.BYTES));
            if (stops != 0) {
                return start + (first != 0 ? 0 : Long.BYTES) + (Long.numberOfTrailingZeros(stops) >>> 3);
            }
        }
        return skipLongText(start);
    }

    /** Its lowest bit is in the word's first quote, backslash or control character. */
    private static long stopsIn(long word) {
        // A subtraction sets the high bit of a byte that was smaller, and disturbs only the bytes behind it.
        long stops = ((word ^ ('"' * EACH_BYTE)) - EACH_BYTE)
                | ((word ^ ('\\' * EACH_BYTE)) - EACH_BYTE)
                | (word - ' ' * EACH_BYTE);
        return stops & ~word & HIGH_BITS;
    }

    private int skipLongText(int start) {
        int at = start;
        for (; at <= text.length - Long.BYTES; at += Long.BYTES) {
            long stops = stopsIn(Bytes.longAt(text, at));
            if (stops != 0) {
                return at + (Long.numberOfTrailingZeros(stops) >>> 3);
            }
        }
        while (at < text.length && text[at] != '"' && text[at] != '\\' && (text[at] & 0xff) >= ' ') {
            at++;
        }
        return at;
    }

    private int escape(int at) {
        if (peek(at) != 'u') {
            return JsonValues.SHORT_ESCAPES.indexOf(peek(at)) >= 0 ? at + 1 : UNSURE;
        }
        for (int i = 1; i <= 4; i++) {
            if (Character.digit(peek(at + i), 16) < 0) {
                return UNSURE;
            }
        }
        return at + 5;
    }

    private int number(int start) {
        int kind = Token.WHOLE;
        int first = peek(start) == '-' ? start + 1 : start;
        int at = peek(first) == '0' ? first + 1 : digits(first, MAX_NUMBER_LENGTH);
        if (at != UNSURE && peek(at) == '.') {
            kind = Token.FRACTION;
            at = digits(at + 1, MAX_NUMBER_LENGTH);
        }
        if (at != UNSURE && (peek(at) == 'e' || peek(at) == 'E')) {
            kind = Token.SCIENTIFIC;
            at = digits(peek(at + 1) == '-' || peek(at + 1) == '+' ? at + 2 : at + 1, MAX_EXPONENT_DIGITS);
        }
        return at == UNSURE ? UNSURE : add(kind, start, at);
    }

    private int digits(int start, int most) {
        int at = Digits.end(text, start, limit);
        return at <= start || at - start > most ? UNSURE : at;
    }

    private int literal(int kind, String word, int start) {
        for (int i = 1; i < word.length(); i++) {
            if (peek(start + i) != word.charAt(i)) {
                return UNSURE;
            }
        }
        return add(kind, start, start + word.length());
    }

    private int skipSpace(int start) {
        int at = start;
        for (int next = peek(at); next <= ' ' && isSpace(next); next = peek(at)) {
            at++;
        }
        return at;
    }

    private static boolean isSpace(int character) {
        return character == ' ' || character == '\n' || character == '\r' || character == '\t';
    }

    /** Past the limit it is zero, which fits no rule of JSON. */
    private int peek(int at) {
        return at < limit ? text[at] : 0;
    }

    private int add(int kind, int start, int end) {
        if (size == tokens.length) {
            tokens = Arrays.copyOf(tokens, 2 * size);
        }
        tokens[size] = start << KIND_BITS | kind;
        tokens[size + 1] = end;
        size += WIDTH;
        return end;
    }
}
