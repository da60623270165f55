package io.varve.formats.parquet.write;

import io.varve.formats.parquet.Bounds;
import io.varve.formats.parquet.LeafColumn;
import io.varve.row.binary.Bytes;
import java.util.Arrays;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.Type;
import org.jspecify.annotations.Nullable;

/** A column of booleans, whole numbers, or the bits of floating-point ones. */
final class NumberColumn extends ColumnWriter {
    /** Fewer values would not fill the blocks of the delta encoding. */
    private static final int FEWEST_DELTAS = 32;

    private final Type type;
    private final int width;
    private long[] values = {};

    /** The open page's largest value less its smallest, once its bounds are known; negative if that overflows. */
    private long range;

    NumberColumn(LeafColumn leaf, PageBuffers work) {
        super(leaf, work);
        type = leaf.element().getType();
        width = type == Type.BOOLEAN ? 1 : type == Type.INT32 || type == Type.FLOAT ? Integer.BYTES : Long.BYTES;
    }

    void add(int repetition, long value) {
        addRepetition(repetition);
        if (count == values.length) {
            values = Arrays.copyOf(values, count + count / 2 + 16);
        }
        values[count++] = value;
    }

    /** Adds so many values of a column that is not repeated. The caller sets them in the array that is returned. */
    long[] extend(int more) {
        count += more;
        if (count > values.length) {
            values = Arrays.copyOf(values, count + count / 2);
        }
        return values;
    }

    @Override
    int valueBytes() {
        return count * Long.BYTES;
    }

    /** Zero for booleans, which so never get a dictionary. */
    @Override
    int plainBytes() {
        return type == Type.BOOLEAN ? 0 : count * width;
    }

    @Override
    void lookUp(int from, int to, long[] ids) {
        for (int i = from; i < to; i++) {
            ids[i] = dictionary.id(values[i], width);
        }
    }

    @Override
    @Nullable
    Bounds bounds(long @Nullable [] ids) {
        if (leaf.isFloatingPoint()) {
            return fractionBounds();
        }
        long min = values[0];
        long max = min;
        for (int i = 1; i < count; i++) {
            min = Math.min(min, values[i]);
            max = Math.max(max, values[i]);
        }
        range = max - min;
        return new Bounds(plain(min), plain(max), true);
    }

    /** Readers disagree on where NaN sorts, so a page with one has no bounds. Zero is bounded by both its signs. */
    private @Nullable Bounds fractionBounds() {
        double min = Double.POSITIVE_INFINITY;
        double max = Double.NEGATIVE_INFINITY;
        for (int i = 0; i < count; i++) {
            double value = fraction(i);
            if (Double.isNaN(value)) {
                return null;
            }
            if (value < min) {
                min = value;
            }
            if (value > max) {
                max = value;
            }
        }
        return new Bounds(plainFraction(min == 0 ? -0.0 : min), plainFraction(max == 0 ? 0.0 : max), true);
    }

    @Override
    int nans() {
        int nans = 0;
        for (int i = 0; i < count && leaf.isFloatingPoint(); i++) {
            nans += Double.isNaN(fraction(i)) ? 1 : 0;
        }
        return nans;
    }

    private double fraction(int index) {
        return type == Type.FLOAT ? Float.intBitsToFloat((int) values[index]) : Double.longBitsToDouble(values[index]);
    }

    private byte[] plainFraction(double value) {
        return plain(type == Type.FLOAT ? Float.floatToRawIntBits((float) value) : Double.doubleToRawLongBits(value));
    }

    private byte[] plain(long value) {
        byte[] bytes = new byte[width];
        for (int i = 0; i < width; i++) {
            bytes[i] = (byte) (value >>> (i * Byte.SIZE));
        }
        return bytes;
    }

    @Override
    Encoding encode(Bytes page) {
        if (type == Type.BOOLEAN) {
            BitPacking.pack(values, 0, count, 1, page);
            return Encoding.PLAIN;
        }
        // Differences that overflow are allowed, but some readers have got them wrong.
        if (work.deltas
                && (type == Type.INT32 || type == Type.INT64)
                && count >= FEWEST_DELTAS
                && BitPacking.width(range) < (width - 1) * Byte.SIZE) {
            BitPacking.deltas(values, count, page);
            return Encoding.DELTA_BINARY_PACKED;
        }
        byte[] bytes = page.reserve(count * width + Long.BYTES);
        int start = page.size();
        for (int i = 0; i < count; i++) {
            Bytes.setLong(bytes, start + i * width, values[i]);
        }
        page.resize(start + count * width);
        return Encoding.PLAIN;
    }

    @Override
    long @Nullable [] plainLongs() {
        return type == Type.INT64 && count > 0 ? values : null;
    }

    @Override
    void clearValues() {
        if (values.length > work.keptBytes / Long.BYTES) {
            values = new long[0];
        }
    }
}
