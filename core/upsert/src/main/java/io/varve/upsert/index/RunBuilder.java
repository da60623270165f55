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

    private final Path directory;
    private final List<Source> sources;
    private final long[] highs;
    private final long[] lows;
    private final long[] places;
    private final List<IndexRun> parts = new ArrayList<>();
    private int size;

    RunBuilder(Path directory, List<Source> sources) {
        this.directory = directory;
        this.sources = sources;
        long rows = sources.stream().mapToLong(Source::rows).sum();
        highs = new long[(int) Math.min(MOST_IN_MEMORY, rows + 1)];
        lows = new long[highs.length];
        places = new long[highs.length];
    }

    void add(long high, long low, int source, long row) throws IOException {
        if (size == highs.length) {
            parts.add(write(RunWriter.PART));
        }
        highs[size] = high;
        lows[size] = low;
        places[size++] = ((long) source << Integer.SIZE) | Math.toIntExact(row);
    }

    IndexRun finish() throws IOException {
        if (parts.isEmpty()) {
            return write(RunWriter.WHOLE);
        }
        parts.add(write(RunWriter.PART));
        return RunWriter.merge(directory, parts, sources);
    }

    private IndexRun write(String suffix) throws IOException {
        long[] order = new long[size];
        Arrays.setAll(order, number -> (highs[number] & ~NUMBER_MASK) | number);
        Arrays.sort(order);
        try (RunWriter writer = new RunWriter(directory, suffix, sources)) {
            for (long sorted : order) {
                int number = (int) (sorted & NUMBER_MASK);
                writer.add(highs[number], lows[number], (int) (places[number] >>> Integer.SIZE), (int) places[number]);
            }
            size = 0;
            return writer.finish();
        }
    }

    @Override
    public void close() throws IOException {
        for (IndexRun part : parts) {
            part.delete();
        }
    }
}
