package io.varve.converter.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.converter.json.JsonIndex.Token;
import io.varve.row.binary.Digits;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/** Reads the tokens of a {@link JsonIndex}, and gives the values that {@link SchemalessReader} gives for their text. */
final class JsonValues {
    /** What {@link #whole} returns for a number that it does not read, among them this one itself. */
    static final long NOT_A_LONG = Long.MIN_VALUE;

    /** The characters that may follow a backslash, other than {@code u}. */
    static final String SHORT_ESCAPES = "\"\\/bfnrt";

    private static final String UNESCAPED = "\"\\/\b\f\n\r\t";
    private static final int MAX_LONG_DIGITS = 19;
    private static final double[] POWERS_OF_TEN = DoubleStream.iterate(1, power -> power * 10)
            .limit(JsonNumbers.SAFE_FRACTION_LENGTH)
            .toArray();

    private JsonValues() {}

    static @Nullable Object value(JsonIndex json, int token) {
        return switch (json.kind(token)) {
            case Token.OBJECT -> object(json, token);
            case Token.ARRAY -> array(json, token);
            case Token.TEXT, Token.ESCAPED_TEXT -> text(json, token);
            case Token.TRUE -> true;
            case Token.FALSE -> false;
            case Token.NULL -> null;
            default -> number(json, token);
        };
    }

    static Map<String, @Nullable Object> object(JsonIndex json, int object) {
        Map<String, @Nullable Object> members = new LinkedHashMap<>();
        for (int key = JsonIndex.following(object); key < json.behind(object); ) {
            int value = JsonIndex.following(key);
            members.put(text(json, key), value(json, value));
            key = json.behind(value);
        }
        return members;
    }

    private static List<@Nullable Object> array(JsonIndex json, int array) {
        List<@Nullable Object> items = new ArrayList<>();
        for (int item = JsonIndex.following(array); item < json.behind(array); item = json.behind(item)) {
            items.add(value(json, item));
        }
        return items;
    }

    /** The content of a string, or the text of a number. */
    static String text(JsonIndex json, int token) {
        String raw = new String(json.text(), json.start(token), json.end(token) - json.start(token), UTF_8);
        return json.kind(token) == Token.ESCAPED_TEXT ? unescape(raw) : raw;
    }

    private static String unescape(String raw) {
        StringBuilder text = new StringBuilder(raw.length());
        int from = 0;
        for (int at = raw.indexOf('\\'); at >= 0; at = raw.indexOf('\\', from)) {
            int escape = SHORT_ESCAPES.indexOf(raw.charAt(at + 1));
            text.append(raw, from, at);
            from = at + (escape < 0 ? 6 : 2);
            text.append(escape < 0 ? (char) HexFormat.fromHexDigits(raw, at + 2, from) : UNESCAPED.charAt(escape));
        }
        return text.append(raw, from, raw.length()).toString();
    }

    static Number number(JsonIndex json, int token) {
        if (isShortFraction(json, token)) {
            return shortFraction(json, token);
        }
        long whole = whole(json, token);
        if (whole != NOT_A_LONG) {
            return whole;
        }
        byte[] text = Arrays.copyOfRange(json.text(), json.start(token), json.end(token));
        return JsonSyntax.read(text, 0, JsonNumbers::schemaless);
    }

    /** The value of a token that is digits alone, or {@link #NOT_A_LONG}. */
    static long whole(JsonIndex json, int token) {
        if (json.kind(token) != Token.WHOLE) {
            return NOT_A_LONG;
        }
        byte[] text = json.text();
        boolean negative = text[json.start(token)] == '-';
        int first = json.start(token) + (negative ? 1 : 0);
        int end = json.end(token);
        long number = Digits.append(0, text, first, end);
        // Nineteen digits fit 64 bits, so too large a number is a negative one.
        return end - first > MAX_LONG_DIGITS || number < 0 ? NOT_A_LONG : negative ? -number : number;
    }

    static boolean isShortFraction(JsonIndex json, int token) {
        return json.kind(token) == Token.FRACTION
                && json.end(token) - json.start(token) <= JsonNumbers.SAFE_FRACTION_LENGTH;
    }

    /** A double holds both the digits and the power of ten exactly, so their quotient is correctly rounded. */
    static double shortFraction(JsonIndex json, int token) {
        byte[] text = json.text();
        boolean negative = text[json.start(token)] == '-';
        int end = json.end(token);
        long digits = 0;
        int places = 0;
        for (int at = json.start(token) + (negative ? 1 : 0); at < end; at++) {
            if (text[at] == '.') {
                places = end - at - 1;
            } else {
                digits = digits * 10 + (text[at] - '0');
            }
        }
        double number = digits / POWERS_OF_TEN[places];
        return negative ? -number : number;
    }
}
