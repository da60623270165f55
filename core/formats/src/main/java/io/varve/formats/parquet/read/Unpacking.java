package io.varve.formats.parquet.read;

import io.varve.formats.parquet.write.BitPacking;
import io.varve.row.binary.Bytes;
import io.varve.row.binary.Cursor;
import java.util.Arrays;

/** Undoes {@link BitPacking}, for any writer's choices. The cursor's array needs {@link #PADDING} past its limit. */
final class Unpacking {
    static final int PADDING = 16;

    private Unpacking() {}

    /** Reads values from {@code length} bytes, or from fewer where a writer left off the last padding. */
    static void unpack(Cursor in, long length, int width, long[] values, int from, int to) {
        if (width > Long.SIZE) {
            throw new IllegalArgumentException("a page claims values of " + width + " bits");
        }
        byte[] bytes = in.array();
        long needed = ((long) (to - from) * width + 7) / Byte.SIZE;
        long bit = (long) in.take(Math.max(needed, Math.min(length, in.remaining()))) * Byte.SIZE;
        long mask = width == Long.SIZE ? -1 : (1L << width) - 1;
        for (int i = from; i < to; i++, bit += width) {
            int at = (int) (bit >>> 3);
            int shift = (int) bit & 7;
            long value = Bytes.longAt(bytes, at) >>> shift;
            if (shift + width > Long.SIZE) {
                value |= (long) bytes[at + Long.BYTES] << (Long.SIZE - shift);
            }
            values[i] = value & mask;
        }
    }

    static void hybrid(Cursor in, int width, long[] values, int count) {
        for (int done = 0; done < count; ) {
            long header = in.readVarint();
            long run = (header >>> 1) & Integer.MAX_VALUE;
            int end;
            if ((header & 1) == 1) {
                end = (int) Math.min(count, done + run * Byte.SIZE);
                unpack(in, run * width, width, values, done, end);
            } else {
                long value = 0;
                for (int shift = 0; shift < width; shift += Byte.SIZE) {
                    value |= (long) in.readByte() << shift;
                }
                end = (int) Math.min(count, done + run);
                Arrays.fill(values, done, end, value);
            }
            done = end;
        }
    }

    static void deltas(Cursor in, long[] values, int count) {
        int block = Math.toIntExact(in.readVarint());
        int miniblocks = Math.toIntExact(in.readVarint());
        if (miniblocks <= 0 || block / miniblocks < Byte.SIZE || in.readVarint() != count) {
            throw new IllegalArgumentException("a page of differences has a wrong header");
        }
        int size = block / miniblocks;
        values[0] = in.readZigZag();
        for (int done = 1; done < count; ) {
            long least = in.readZigZag();
            int widths = in.take(miniblocks);
            for (int m = 0; m < miniblocks && done < count; m++) {
                int width = in.array()[widths + m] & 0xFF;
                int end = (int) Math.min(count, (long) done + size);
                unpack(in, (long) size * width / Byte.SIZE, width, values, done, end);
                for (; done < end; done++) {
                    values[done] += least + values[done - 1];
                }
            }
        }
    }
}
