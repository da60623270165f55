package io.varve.formats.parquet;

import io.varve.formats.row.Bytes;
import java.util.Arrays;

/**
 * Numbers the distinct values of a column chunk. Each has a 64-bit key: a number or up to seven bytes are their own
 * key, and longer values have a hash, with the sign bit set, and are compared in full.
 */
final class Dictionary {
    private static final long MIX = 0x9E3779B97F4A7C15L;
    private static final int FIRST_BITS = 5;
    private static final int BYTES_AN_ENTRY = 28;

    /** The entries, as the dictionary page holds them. */
    final Bytes plain = new Bytes();

    private long[] keys = {};
    private int[] ends = {};

    /** One more than an entry's id, or zero. Only the first {@code 1 << bits} are in use. */
    private int[] slots = new int[1 << FIRST_BITS];

    private int bits = FIRST_BITS;
    private int size;

    int size() {
        return size;
    }

    long memory() {
        return plain.size() + (long) size * BYTES_AN_ENTRY;
    }

    /** The id of a number of four or eight bytes. */
    int id(long value, int width) {
        int mask = (1 << bits) - 1;
        for (int slot = slot(value); ; slot = (slot + 1) & mask) {
            int id = slots[slot] - 1;
            if (id < 0) {
                plain.writeLong(value);
                plain.resize(plain.size() - Long.BYTES + width);
                return add(slot, value);
            }
            if (keys[id] == value) {
                return id;
            }
        }
    }

    /** The id of bytes that follow a header of this size, and have at least eight more bytes after them. */
    int id(byte[] bytes, int start, int length, int header) {
        long key = key(bytes, start, length);
        int mask = (1 << bits) - 1;
        for (int slot = slot(key); ; slot = (slot + 1) & mask) {
            int id = slots[slot] - 1;
            if (id < 0) {
                plain.write(bytes, start - header, header + length);
                return add(slot, key);
            }
            if (keys[id] == key
                    && (key >= 0
                            || Arrays.equals(
                                    plain.array(), start(id) + header, ends[id], bytes, start, start + length))) {
                return id;
            }
        }
    }

    private static long key(byte[] bytes, int start, int length) {
        if (length < Long.BYTES) {
            return (Bytes.longAt(bytes, start) & ((1L << (length * Byte.SIZE)) - 1)) | ((long) length << 56);
        }
        int last = start + length - Long.BYTES;
        long hash = length;
        for (int at = start; at < last; at += Long.BYTES) {
            hash = Long.rotateLeft((hash ^ Bytes.longAt(bytes, at)) * MIX, 29);
        }
        return (((hash ^ Bytes.longAt(bytes, last)) * MIX) >>> 1) | Long.MIN_VALUE;
    }

    /** Where an entry starts in {@link #plain}. */
    int start(int id) {
        return id == 0 ? 0 : ends[id - 1];
    }

    private int slot(long key) {
        return (int) (((key ^ (key >>> 32)) * MIX) >>> (Long.SIZE - bits));
    }

    private int add(int slot, long key) {
        if (size == keys.length) {
            keys = Arrays.copyOf(keys, size * 2 + 8);
            ends = Arrays.copyOf(ends, keys.length);
        }
        keys[size] = key;
        ends[size] = plain.size();
        slots[slot] = ++size;
        if (size * 3 > 1 << bits) {
            rehash(bits + 1);
        }
        return size - 1;
    }

    private void rehash(int newBits) {
        bits = newBits;
        int mask = (1 << bits) - 1;
        if (slots.length <= mask) {
            slots = new int[mask + 1];
        } else {
            Arrays.fill(slots, 0, mask + 1, 0);
        }
        for (int id = 0; id < size; id++) {
            int slot = slot(keys[id]);
            while (slots[slot] != 0) {
                slot = (slot + 1) & mask;
            }
            slots[slot] = id + 1;
        }
    }

    /** Drops the newest entries. No value may be looked up again before {@link #clear}. */
    void truncate(int entries) {
        plain.resize(start(entries));
        size = entries;
    }

    /** Empties the dictionary, and frees it if it holds more than this many bytes. */
    void clear(int keep) {
        plain.trim(keep);
        if ((long) keys.length * BYTES_AN_ENTRY > keep) {
            keys = new long[0];
            ends = new int[0];
            slots = new int[1 << FIRST_BITS];
        }
        size = 0;
        rehash(FIRST_BITS);
    }
}
