package io.varve.upsert.index;

import io.varve.cdc.fold.RowKey;
import io.varve.upsert.index.IndexRun.Source;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Sorts any number of entries into one run, in bounded memory: a part at a time, and then by merging the parts. */
final class RunBuilder implements Closeable {
    private static final int MOST_IN_MEMORY = 1 << 19;

    private final Path directory;
    private final List<Source> sources;

    private final Hashes hashes;

    /** For each hash, its data file's number above its row's position. */
    private final long[] places;

    private final List<IndexRun> parts = new ArrayList<>();

    RunBuilder(Path directory, List<Source> sources) {
        this.directory = directory;
        this.sources = sources;
        long rows = sources.stream().mapToLong(Source::rows).sum();
        places = new long[(int) Math.min(MOST_IN_MEMORY, rows + 1)];
        hashes = new Hashes(places.length);
    }

    void add(RowKey hash, int source, long row) throws IOException {
        if (hashes.size() == places.length) {
            parts.add(write(RunWriter.PART));
        }
        places[hashes.size()] = ((long) source << Integer.SIZE) | Math.toIntExact(row);
        hashes.add(hash);
    }

    IndexRun finish() throws IOException {
        if (parts.isEmpty()) {
            return write(RunWriter.WHOLE);
        }
        parts.add(write(RunWriter.PART));
        return RunMerge.of(directory, parts, sources);
    }

    private IndexRun write(String suffix) throws IOException {
        try (RunWriter writer = new RunWriter(directory, suffix, sources)) {
            for (int i : hashes.order()) {
                writer.add(hashes.high(i), hashes.low(i), (int) (places[i] >>> Integer.SIZE), (int) places[i]);
            }
            hashes.clear();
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
