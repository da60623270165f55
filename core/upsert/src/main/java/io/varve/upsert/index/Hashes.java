package io.varve.upsert.index;

import io.varve.cdc.fold.RowKey;
import io.varve.row.binary.Bytes;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;

/**
 * A list of keys' 128-bit hashes, in one array. A batch has hundreds of thousands, and as objects they would cost more
 * in garbage collection and cache misses than all else that is done with them.
 */
public final class Hashes {
    public static final int HASH_BYTES = 2 * Long.BYTES;

    private static final int HASHES_A_BUCKET = 4;

    private long[] halves;
    private int size;

    public Hashes(int capacity) {
        halves = new long[2 * capacity];
    }

    public static Hashes of(Collection<RowKey> keys) {
        Hashes hashes = new Hashes(keys.size());
        keys.forEach(hashes::add);
        return hashes;
    }

    public void add(RowKey hash) {
        add(half(hash, 0), half(hash, Long.BYTES));
    }

    /** Adds one of another list's hashes. */
    public void add(Hashes other, int index) {
        add(other.high(index), other.low(index));
    }

    private void add(long high, long low) {
        if (2 * size == halves.length) {
            halves = Arrays.copyOf(halves, 2 * (size + size / 2 + 1));
        }
        halves[2 * size] = high;
        halves[2 * size++ + 1] = low;
    }

    public int size() {
        return size;
    }

    public RowKey get(int index) {
        byte[] bytes = new byte[HASH_BYTES];
        Bytes.setLong(bytes, 0, Long.reverseBytes(high(index)));
        Bytes.setLong(bytes, Long.BYTES, Long.reverseBytes(low(index)));
        return new RowKey(bytes);
    }

    public boolean areEqual(int one, int other) {
        return high(one) == high(other) && low(one) == low(other);
    }

    /** Where a hash stands in a list that is in {@link #order}; -1 if it is not there. */
    public int search(RowKey hash) {
        long high = half(hash, 0);
        long low = half(hash, Long.BYTES);
        for (int from = 0, to = size; from < to; ) {
            int middle = (from + to) >>> 1;
            int order = high(middle) == high ? Long.compare(low(middle), low) : Long.compare(high(middle), high);
            if (order == 0) {
                return middle;
            } else if (order < 0) {
                from = middle + 1;
            } else {
                to = middle;
            }
        }
        return -1;
    }

    /** The list's indexes in the order of the key index. Equal hashes keep their order. */
    public int[] order() {
        long indexBits = Integer.highestOneBit(Math.max(1, size)) * 2L - 1;
        long[] sorted = sortedByFirstBits(indexBits);
        int[] order = new int[size];
        int tieStart = 0;
        for (int i = 0; i < size; i++) {
            order[i] = (int) (sorted[i] & indexBits);
            if (i + 1 == size || (sorted[i] | indexBits) != (sorted[i + 1] | indexBits)) {
                breakTie(order, tieStart, i + 1);
                tieStart = i + 1;
            }
        }
        return order;
    }

    /** Each hash's first bits above its index. Hashes are spread evenly, so buckets leave little to sort. */
    private long[] sortedByFirstBits(long indexBits) {
        int bits = Math.max(1, Integer.SIZE - Integer.numberOfLeadingZeros(size / HASHES_A_BUCKET));
        int[] next = new int[(1 << bits) + 1];
        for (int i = 0; i < size; i++) {
            next[bucket(high(i), bits) + 1]++;
        }
        Arrays.setAll(next, bucket -> bucket == 0 ? 0 : next[bucket] + next[bucket - 1]);
        long[] sorted = new long[size];
        for (int i = 0; i < size; i++) {
            sorted[next[bucket(high(i), bits)]++] = (high(i) & ~indexBits) | i;
        }
        for (int bucket = 0, from = 0; from < size; from = next[bucket++]) {
            if (next[bucket] - from > 1) {
                Arrays.sort(sorted, from, next[bucket]);
            }
        }
        return sorted;
    }

    private static int bucket(long high, int bits) {
        return (int) ((high ^ Long.MIN_VALUE) >>> (Long.SIZE - bits));
    }

    /** Hashes with the same first bits are nearly always those of one key. */
    private void breakTie(int[] order, int from, int to) {
        for (int i = from + 1; i < to; i++) {
            if (!areEqual(order[from], order[i])) {
                int[] tied = Arrays.stream(order, from, to)
                        .boxed()
                        .sorted(Comparator.comparingLong(this::high).thenComparingLong(this::low))
                        .mapToInt(Integer::intValue)
                        .toArray();
                System.arraycopy(tied, 0, order, from, tied.length);
                return;
            }
        }
    }

    void clear() {
        size = 0;
    }

    long high(int index) {
        return halves[2 * index];
    }

    long low(int index) {
        return halves[2 * index + 1];
    }

    private static long half(RowKey hash, int start) {
        return Long.reverseBytes(Bytes.longAt(hash.bytes(), start));
    }
}
