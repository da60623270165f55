package io.varve.converter.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.io.NumberInput;
import io.varve.converter.json.JsonField.Takes;
import io.varve.converter.json.JsonIndex.Token;
import io.varve.row.binary.AvroOutput;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Base64;
import org.apache.kafka.connect.data.Decimal;

/** Writes JSON's strings, numbers and booleans as Avro binary. Each method says whether it has taken the value. */
final class JsonScalars {
    private JsonScalars() {}

    static boolean write(JsonField field, JsonIndex json, int token, AvroOutput out) {
        int kind = json.kind(token);
        return switch (field.takes()) {
            case TEXT -> text(json, token, out);
            case WHOLE -> {
                long number = JsonValues.whole(json, token);
                out.writeLong(number);
                yield inRange(field, number);
            }
            case BOOLEAN -> {
                out.writeBoolean(kind == Token.TRUE);
                yield kind == Token.TRUE || kind == Token.FALSE;
            }
            case FLOAT -> {
                float number =
                        isFraction(kind) ? NumberInput.parseFloat(JsonValues.text(json, token), true) : Float.NaN;
                out.writeFloat(number);
                yield Float.isFinite(number);
            }
            case DOUBLE, EXACT_DOUBLE -> {
                double number = toDouble(field, json, token);
                out.writeDouble(number);
                yield Double.isFinite(number);
            }
            case BASE64 -> base64(json, token, out);
            case DECIMAL ->
                (kind == Token.WHOLE || kind == Token.FRACTION)
                        ? decimal(field, JsonValues.text(json, token), out)
                        : json.end(token) > json.start(token) && base64(json, token, out);
            default -> false;
        };
    }

    static boolean text(JsonIndex json, int token, AvroOutput out) {
        if (json.kind(token) == Token.TEXT) {
            out.writeBytes(json.text(), json.start(token), json.end(token) - json.start(token));
            return true;
        }
        if (json.kind(token) != Token.ESCAPED_TEXT) {
            return false;
        }
        if (unescapeShort(json, token, out)) {
            return true;
        }
        String text = JsonValues.text(json, token);
        byte[] utf8 = text.getBytes(UTF_8);
        out.writeBytes(utf8);
        // An escape can name half of a surrogate pair, which UTF-8 cannot hold.
        return new String(utf8, UTF_8).equals(text);
    }

    /** Writes text whose length takes one byte and in which only quotes and slashes are escaped, as in nested JSON. */
    private static boolean unescapeShort(JsonIndex json, int token, AvroOutput out) {
        byte[] text = json.text();
        int end = json.end(token);
        if (end - json.start(token) > AvroOutput.SHORT_TEXT) {
            return false;
        }
        byte[] to = out.reserve(1 + end - json.start(token));
        int size = out.size() + 1;
        for (int at = json.start(token); at < end; at++) {
            byte next = text[at];
            if (next == '\\') {
                next = text[++at];
                if (next != '"' && next != '\\' && next != '/') {
                    return false;
                }
            }
            to[size++] = next;
        }
        to[out.size()] = (byte) ((size - out.size() - 1) << 1);
        out.resize(size);
        return true;
    }

    /** NaN for a value that the field does not take. */
    private static double toDouble(JsonField field, JsonIndex json, int token) {
        if (JsonValues.isShortFraction(json, token)) {
            return JsonValues.shortFraction(json, token);
        }
        if (!isFraction(json.kind(token))) {
            long whole = JsonValues.whole(json, token);
            boolean negativeZero = whole == 0 && json.text()[json.start(token)] == '-';
            return inRange(field, whole) && !negativeZero ? (double) whole : Double.NaN;
        }
        if (field.takes() == Takes.DOUBLE) {
            return NumberInput.parseDouble(JsonValues.text(json, token), true);
        }
        return JsonValues.number(json, token) instanceof Double exact ? exact : Double.NaN;
    }

    private static boolean base64(JsonIndex json, int token, AvroOutput out) {
        if (json.kind(token) != Token.TEXT) {
            return false;
        }
        try {
            out.writeBytes(
                    Base64.getDecoder().decode(Arrays.copyOfRange(json.text(), json.start(token), json.end(token))));
            return true;
        } catch (IllegalArgumentException notBase64) {
            // The JDK's decoder has no exception of its own.
            return false;
        }
    }

    /** A number keeps the scale of its text, and bytes can only have that of the schema. */
    private static boolean decimal(JsonField field, String text, AvroOutput out) {
        BigDecimal number = new BigDecimal(text);
        out.writeBytes(number.unscaledValue().toByteArray());
        return number.scale() == Integer.parseInt(field.schema().parameters().get(Decimal.SCALE_FIELD));
    }

    private static boolean inRange(JsonField field, long number) {
        return number != JsonValues.NOT_A_LONG && number >= field.least() && number <= field.most();
    }

    private static boolean isFraction(int kind) {
        return kind == Token.FRACTION || kind == Token.SCIENTIFIC;
    }
}
