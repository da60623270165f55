package io.varve.upsert.index;

import io.varve.upsert.index.IndexRun.Source;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Sorts any number of entries into one run, in bounded memory: a part at a time, and then by merging the parts. */
final class RunBuilder implements Closeable {
    private static final int MOST_IN_MEMORY = 1 << (IndexRun.UNSORTED_BITS - 1);
    private static final long NUMBER_MASK = (1L << IndexRun.UNSORTED_BITS) - 1;
    private static final int WORDS = 3;
    private static final int ENTRIES_A_BUCKET = 8;

    private final Path directory;
    private final List<Source> sources;

    /** Each entry's high half, low half and place stand side by side, so that it takes one fetch from memory. */
    private final long[] entries;

    private final List<IndexRun> parts = new ArrayList<>();
    private int size;

    RunBuilder(Path directory, List<Source> sources) {
        this.directory = directory;
        this.sources = sources;
        long rows = sources.stream().mapToLong(Source::rows).sum();
        entries = new long[WORDS * (int) Math.min(MOST_IN_MEMORY, rows + 1)];
    }

    void add(long high, long low, int source, long row) throws IOException {
        if (WORDS * size == entries.length) {
            parts.add(write(RunWriter.PART));
        }
        int at = WORDS * size++;
        entries[at] = high;
        entries[at + 1] = low;
        entries[at + 2] = ((long) source << Integer.SIZE) | Math.toIntExact(row);
    }

    IndexRun finish() throws IOException {
        if (parts.isEmpty()) {
            return write(RunWriter.WHOLE);
        }
        parts.add(write(RunWriter.PART));
        return RunWriter.merge(directory, parts, sources);
    }

    private IndexRun write(String suffix) throws IOException {
        long[] order = sorted();
        try (RunWriter writer = new RunWriter(directory, suffix, sources)) {
            for (long sorted : order) {
                int at = WORDS * (int) (sorted & NUMBER_MASK);
                long place = entries[at + 2];
                writer.add(entries[at], entries[at + 1], (int) (place >>> Integer.SIZE), (int) place);
            }
            size = 0;
            return writer.finish();
        }
    }

    /** Each entry's prefix and number. Hashes are spread evenly, so their first bits leave little to sort. */
    private long[] sorted() {
        int bits = Math.max(1, Integer.SIZE - Integer.numberOfLeadingZeros(size / ENTRIES_A_BUCKET));
        int[] next = new int[(1 << bits) + 1];
        for (int number = 0; number < size; number++) {
            next[bucket(entries[WORDS * number], bits) + 1]++;
        }
        for (int bucket = 1; bucket < next.length; bucket++) {
            next[bucket] += next[bucket - 1];
        }
        long[] order = new long[size];
        for (int number = 0; number < size; number++) {
            order[next[bucket(entries[WORDS * number], bits)]++] = (entries[WORDS * number] & ~NUMBER_MASK) | number;
        }
        for (int bucket = 0; bucket < 1 << bits; bucket++) {
            Arrays.sort(order, bucket == 0 ? 0 : next[bucket - 1], next[bucket]);
        }
        return order;
    }

    private static int bucket(long high, int bits) {
        return (int) ((high ^ Long.MIN_VALUE) >>> (Long.SIZE - bits));
    }

    @Override
    public void close() throws IOException {
        for (IndexRun part : parts) {
            part.delete();
        }
    }
}
