package io.varve.formats.parquet.write;

import io.varve.row.binary.Bytes;
import java.util.Arrays;

/**
 * Numbers the distinct values of a column chunk. Each has a 64-bit key, and a number is its own. Up to fifteen bytes are
 * told apart by two words, with no branch on their length: the tail holds the length and the bytes after the eighth, and
 * the key adds the first eight to a multiple of it. Longer values have a hash as their key, and are compared in full.
 */
final class Dictionary {
    private static final long MIX = 0x9E3779B97F4A7C15L;
    private static final int FIRST_BITS = 6;
    private static final int BYTES_AN_ENTRY = 36;

    /** A table up to this size is kept sparse, since a collision costs more there than a miss of the cache. */
    private static final int SPARSE_BITS = 10;

    private static final int SHORT_BYTES = 15;
    private static final long LONG_VALUE = -1;
    private static final long[] HEAD_MASKS = masks(0);
    private static final long[] TAIL_MASKS = masks(Long.BYTES);

    /** The entries, as the dictionary page holds them. */
    final Bytes plain = new Bytes();

    private long[] keys = {};
    private long[] tails = {};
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
                plain.writeLongLE(value);
                plain.resize(plain.size() - Long.BYTES + width);
                return add(slot, value, 0);
            }
            if (keys[id] == value) {
                return id;
            }
        }
    }

    /** The id of bytes that follow a header of this size, and have at least sixteen more bytes after them. */
    int id(byte[] bytes, int start, int length, int header) {
        boolean isShort = length <= SHORT_BYTES;
        long tail = isShort
                ? (Bytes.longAt(bytes, start + Long.BYTES) & TAIL_MASKS[length]) | ((long) length << 56)
                : LONG_VALUE;
        long key =
                isShort ? (Bytes.longAt(bytes, start) & HEAD_MASKS[length]) + tail * MIX : hash(bytes, start, length);
        int mask = (1 << bits) - 1;
        for (int slot = slot(key); ; slot = (slot + 1) & mask) {
            int id = slots[slot] - 1;
            if (id < 0) {
                plain.write(bytes, start - header, header + length);
                return add(slot, key, tail);
            }
            if (keys[id] == key
                    && tails[id] == tail
                    && (isShort
                            || Arrays.equals(
                                    plain.array(), start(id) + header, ends[id], bytes, start, start + length))) {
                return id;
            }
        }
    }

    private static long hash(byte[] bytes, int start, int length) {
        int last = start + length - Long.BYTES;
        long hash = length;
        for (int at = start; at < last; at += Long.BYTES) {
            hash = Long.rotateLeft((hash ^ Bytes.longAt(bytes, at)) * MIX, 29);
        }
        return (hash ^ Bytes.longAt(bytes, last)) * MIX;
    }

    /** For each length of a short value, its bits in the word that starts at this byte. */
    private static long[] masks(int firstByte) {
        long[] masks = new long[SHORT_BYTES + 1];
        for (int length = firstByte; length <= SHORT_BYTES; length++) {
            int used = length - firstByte;
            masks[length] = used >= Long.BYTES ? -1 : (1L << (used * Byte.SIZE)) - 1;
        }
        return masks;
    }

    /** Where an entry starts in {@link #plain}. */
    int start(int id) {
        return id == 0 ? 0 : ends[id - 1];
    }

    private int slot(long key) {
        return (int) (((key ^ (key >>> 32)) * MIX) >>> (Long.SIZE - bits));
    }

    private int add(int slot, long key, long tail) {
        if (size == keys.length) {
            keys = Arrays.copyOf(keys, size * 2 + 8);
            tails = Arrays.copyOf(tails, keys.length);
            ends = Arrays.copyOf(ends, keys.length);
        }
        keys[size] = key;
        tails[size] = tail;
        ends[size] = plain.size();
        slots[slot] = ++size;
        if (bits < SPARSE_BITS && size * 8 > 1 << bits) {
            rehash(bits + 2);
        } else if (size * 3 > 1 << bits) {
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
            tails = new long[0];
            ends = new int[0];
            slots = new int[1 << FIRST_BITS];
        }
        size = 0;
        rehash(FIRST_BITS);
    }
}
