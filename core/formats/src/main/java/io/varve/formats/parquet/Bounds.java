package io.varve.formats.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.row.Decimals;
import io.varve.row.binary.Bytes;
import java.math.BigDecimal;
import java.util.Arrays;
import org.apache.parquet.format.ConvertedType;
import org.apache.parquet.format.SchemaElement;
import org.jspecify.annotations.Nullable;

/**
 * Limits on the values of a page or more, as Parquet stores them.
 *
 * @param exact whether both are known to be among the values
 */
@SuppressWarnings("ArrayRecordComponent") // Never compared as a whole.
public record Bounds(byte[] min, byte[] max, boolean exact) {
    public static final int LONGEST = 64;

    /** Bounds of at most about {@link #LONGEST} bytes, or null if nothing so short lies above {@code max}. */
    public static @Nullable Bounds shortened(byte[] min, byte[] max, boolean text) {
        byte[] above = max.length <= LONGEST ? max : text ? nextText(cut(max, true)) : nextBytes(cut(max, false));
        return above == null ? null : new Bounds(cut(min, text), above, Math.max(min.length, max.length) <= LONGEST);
    }

    private static byte[] cut(byte[] value, boolean text) {
        if (value.length <= LONGEST) {
            return value;
        }
        int end = LONGEST;
        while (text && end > 0 && (value[end] & 0xC0) == 0x80) {
            end--;
        }
        return Arrays.copyOf(value, end);
    }

    private static byte @Nullable [] nextBytes(byte[] prefix) {
        for (int i = prefix.length - 1; i >= 0; i--) {
            if (++prefix[i] != 0) {
                return Arrays.copyOf(prefix, i + 1);
            }
        }
        return null;
    }

    private static byte @Nullable [] nextText(byte[] prefix) {
        String text = new String(prefix, UTF_8);
        if (!Arrays.equals(text.getBytes(UTF_8), prefix)) {
            return null;
        }
        int[] points = text.codePoints().toArray();
        for (int i = points.length - 1; i >= 0; i--) {
            if (points[i] < Character.MAX_CODE_POINT) {
                points[i] = points[i] + 1 == Character.MIN_SURROGATE ? Character.MAX_SURROGATE + 1 : points[i] + 1;
                return new String(points, 0, i + 1).getBytes(UTF_8);
            }
        }
        return null;
    }

    public Bounds union(Bounds other, SchemaElement column) {
        return new Bounds(
                compare(min, other.min, column) <= 0 ? min : other.min,
                compare(max, other.max, column) >= 0 ? max : other.max,
                exact && other.exact);
    }

    public static int compare(byte[] a, byte[] b, SchemaElement column) {
        return switch (column.getType()) {
            case INT32 -> Integer.compare(Bytes.intAt(a, 0), Bytes.intAt(b, 0));
            case INT64 -> Long.compare(Bytes.longAt(a, 0), Bytes.longAt(b, 0));
            case FLOAT -> Float.compare(asFloat(a), asFloat(b));
            case DOUBLE -> Double.compare(asDouble(a), asDouble(b));
            default ->
                column.getConverted_type() == ConvertedType.DECIMAL
                        ? Decimals.unscaled(a, 0, a.length).compareTo(Decimals.unscaled(b, 0, b.length))
                        : Arrays.compareUnsigned(a, b);
        };
    }

    /** A bound as {@link io.varve.formats.FileSummary} gives it. */
    public static @Nullable Object value(byte[] bound, SchemaElement column) {
        if (column.getConverted_type() == ConvertedType.DECIMAL) {
            return switch (column.getType()) {
                case INT32 -> BigDecimal.valueOf(Bytes.intAt(bound, 0), column.getScale());
                case INT64 -> BigDecimal.valueOf(Bytes.longAt(bound, 0), column.getScale());
                default -> new BigDecimal(Decimals.unscaled(bound, 0, bound.length), column.getScale());
            };
        }
        return switch (column.getType()) {
            case BOOLEAN -> bound[0] != 0;
            case INT32 -> Bytes.intAt(bound, 0);
            case INT64 -> Bytes.longAt(bound, 0);
            case FLOAT -> asFloat(bound);
            case DOUBLE -> asDouble(bound);
            default -> column.getConverted_type() == ConvertedType.UTF8 ? text(bound) : null;
        };
    }

    private static @Nullable String text(byte[] bound) {
        String text = new String(bound, UTF_8);
        return Arrays.equals(text.getBytes(UTF_8), bound) ? text : null;
    }

    private static float asFloat(byte[] bytes) {
        return Float.intBitsToFloat(Bytes.intAt(bytes, 0));
    }

    private static double asDouble(byte[] bytes) {
        return Double.longBitsToDouble(Bytes.longAt(bytes, 0));
    }
}
