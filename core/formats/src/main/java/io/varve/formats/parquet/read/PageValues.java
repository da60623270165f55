package io.varve.formats.parquet.read;

import io.varve.formats.UnsupportedFileException;
import io.varve.row.binary.Bytes;
import io.varve.row.binary.Cursor;
import java.io.IOException;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;

/**
 * The decoded values of a page, or of a dictionary. Each is a long: a number or its bits, or for bytes, where they
 * start in {@link #data} (the high half) and how many they are. Of a 32-bit number only the low half counts.
 */
final class PageValues {
    private static final int INT96_BYTES = 12;

    long[] values = {};
    byte[] data = {};

    private final SchemaElement column;
    private final Bytes rebuilt = new Bytes();
    private int count;

    PageValues(SchemaElement column) {
        this.column = column;
    }

    static int start(long value) {
        return (int) (value >>> Integer.SIZE);
    }

    private static long slice(int start, long length) {
        return ((long) start << Integer.SIZE) | length;
    }

    void decode(Encoding encoding, Cursor in, int valueCount, PageValues dictionary) throws IOException {
        count = valueCount;
        data = in.array();
        if (values.length < count) {
            values = new long[count];
        }
        if (count == 0) {
            return;
        }
        switch (encoding) {
            case PLAIN -> plain(in);
            case PLAIN_DICTIONARY, RLE_DICTIONARY -> lookUp(in, dictionary);
            case RLE -> {
                in.readInt();
                Unpacking.hybrid(in, 1, values, count);
            }
            case DELTA_BINARY_PACKED -> Unpacking.deltas(in, values, count);
            case DELTA_LENGTH_BYTE_ARRAY -> lengthsFirst(in);
            case DELTA_BYTE_ARRAY -> sharedPrefixes(in);
            case BYTE_STREAM_SPLIT -> plain(interleave(in));
            default -> throw new UnsupportedFileException("it has pages in the encoding " + encoding);
        }
        if (in.remaining() < 0) {
            throw new IOException("a page ends inside its values");
        }
    }

    private int width() {
        return switch (column.getType()) {
            case INT32, FLOAT -> Integer.BYTES;
            case INT64, DOUBLE -> Long.BYTES;
            case INT96 -> INT96_BYTES;
            default -> column.getType_length();
        };
    }

    private void plain(Cursor in) {
        int width = width();
        switch (column.getType()) {
            case BOOLEAN -> Unpacking.unpack(in, 0, 1, values, 0, count);
            case INT32, FLOAT, INT64, DOUBLE -> {
                int start = in.take((long) count * width);
                for (int i = 0; i < count; i++) {
                    values[i] = Bytes.longAt(data, start + i * width);
                }
            }
            default -> {
                boolean sized = column.getType() == Type.BYTE_ARRAY;
                for (int i = 0; i < count; i++) {
                    int length = sized ? in.readInt() : width;
                    values[i] = slice(in.take(length), length);
                }
            }
        }
    }

    private void lookUp(Cursor in, PageValues dictionary) throws IOException {
        Unpacking.hybrid(in, in.readByte(), values, count);
        long[] entries = dictionary.values;
        for (int i = 0; i < count; i++) {
            if (values[i] >= dictionary.count) {
                throw new IOException("a page refers past the end of its dictionary");
            }
            values[i] = entries[(int) values[i]];
        }
        data = dictionary.data;
    }

    private void lengthsFirst(Cursor in) {
        Unpacking.deltas(in, values, count);
        for (int i = 0; i < count; i++) {
            int length = (int) values[i];
            values[i] = slice(in.take(length), length);
        }
    }

    private void sharedPrefixes(Cursor in) throws IOException {
        long[] prefixes = new long[count];
        Unpacking.deltas(in, prefixes, count);
        lengthsFirst(in);
        rebuilt.clear();
        int previous = 0;
        for (int i = 0; i < count; i++) {
            int start = rebuilt.size();
            int prefix = (int) prefixes[i];
            if (prefix < 0 || prefix > start - previous) {
                throw new IOException("a value shares more bytes with the one before it than that has");
            }
            rebuilt.write(rebuilt.reserve(prefix), previous, prefix);
            rebuilt.write(data, start(values[i]), (int) values[i]);
            values[i] = slice(start, rebuilt.size() - start);
            previous = start;
        }
        data = rebuilt.array();
    }

    private Cursor interleave(Cursor in) {
        int width = width();
        int start = in.take((long) count * width);
        byte[] streams = data;
        rebuilt.clear();
        data = rebuilt.reserve(count * width + Unpacking.PADDING);
        for (int stream = 0; stream < width; stream++) {
            for (int i = 0; i < count; i++) {
                data[i * width + stream] = streams[start + stream * count + i];
            }
        }
        return new Cursor().reset(data, 0, count * width);
    }
}
