package io.varve.upsert.index;

import io.varve.upsert.index.IndexRun.Source;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.stream.LongStream;

/** Writes one {@link IndexRun} from entries that come in order. A file that lacks its footer is never taken for a run. */
final class RunWriter implements Closeable {
    /** Ends the name of a run that has all rows of its data files, and so may be used after a restart. */
    static final String WHOLE = ".run";

    /** Ends the name of a run that only waits to be merged into a whole one. */
    static final String PART = ".part";

    private final Path file;
    private final List<Source> sources;
    private final DataOutputStream out;
    private final ByteBuffer block = ByteBuffer.allocate(IndexRun.BLOCK_BYTES);
    private final LongStream.Builder lastPrefixes = LongStream.builder();
    private long entries;
    private boolean finished;

    RunWriter(Path directory, String suffix, List<Source> sources) throws IOException {
        this.file = Files.createDirectories(directory).resolve(UUID.randomUUID() + suffix);
        this.sources = sources;
        this.out = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(file), 1 << 16));
    }

    void add(long high, long low, int source, int row) throws IOException {
        block.putLong(high).putLong(low).putInt(source).putInt(row);
        if (++entries % IndexRun.BLOCK_ENTRIES == 0) {
            endBlock();
        }
    }

    private void endBlock() throws IOException {
        lastPrefixes.add(IndexRun.prefix(block.getLong(block.position() - IndexRun.ENTRY_BYTES)));
        block.putInt(IndexRun.checksum(block.array(), 0, block.position()));
        out.write(block.array(), 0, block.position());
        block.clear();
    }

    IndexRun finish() throws IOException {
        if (block.position() > 0) {
            endBlock();
        }
        long[] prefixes = lastPrefixes.build().toArray();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        DataOutputStream footer = new DataOutputStream(bytes);
        footer.writeInt(sources.size());
        for (Source source : sources) {
            footer.writeUTF(source.path());
            footer.writeLong(source.rows());
        }
        footer.writeLong(entries);
        footer.writeInt(prefixes.length);
        for (long prefix : prefixes) {
            footer.writeLong(prefix);
        }
        footer.writeInt(IndexRun.checksum(bytes.toByteArray(), 0, bytes.size()));
        bytes.writeTo(out);
        out.writeInt(bytes.size());
        out.close();
        finished = true;
        return new IndexRun(file, sources, entries, prefixes);
    }

    /** Deletes the file, unless it is finished. */
    @Override
    public void close() throws IOException {
        if (!finished) {
            try (out) {
                Files.deleteIfExists(file);
            }
        }
    }
}
