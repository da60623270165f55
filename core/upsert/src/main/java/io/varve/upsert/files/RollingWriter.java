package io.varve.upsert.files;

import io.varve.formats.FileEncoder;
import io.varve.formats.FileOptions;
import io.varve.formats.FileSummary;
import io.varve.formats.RowWriter;
import io.varve.table.Table;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Stages rows as files of the target size, one file at a time. Closing it unfinished discards them all. Upsert tables
 * and the Spark jobs both write through it.
 */
public final class RollingWriter implements AutoCloseable {
    private final Table table;
    private final Partitioning partitioning;
    private final Schema schema;
    private final FileEncoder encoder;
    private final long targetBytes;
    private final IntFunction<String> names;
    private final List<StagedFile> staged = new ArrayList<>();
    private @Nullable OpenFile open;

    private record OpenFile(String directory, Staging staging, RowWriter rows) {}

    /** @param names gives the name, with its suffix, of the nth file */
    public RollingWriter(
            Table table,
            Partitioning partitioning,
            Schema schema,
            FileOptions options,
            long targetBytes,
            IntFunction<String> names) {
        this.table = table;
        this.partitioning = partitioning;
        this.schema = schema;
        this.encoder = FileEncoder.of(options, schema);
        this.targetBytes = targetBytes;
        this.names = names;
    }

    /** Adds a row of the writer's schema. A change of directory ends the file. */
    public void write(String directory, byte[] bytes, int length) throws IOException {
        writerFor(directory).write(schema, bytes, 0, length);
    }

    /** The writer of the file that takes the directory's next row. */
    RowWriter writerFor(String directory) throws IOException {
        OpenFile file = open;
        if (file == null || !file.directory().equals(directory) || file.rows().size() >= targetBytes) {
            endFile();
            file = startFile(directory);
            open = file;
        }
        return file.rows();
    }

    /** About how large the open file is; 0 if there is none. */
    public long openBytes() {
        return open == null ? 0 : open.rows().size();
    }

    /** Ends the open file if it has reached a size, for a caller that decides where files may end. */
    public boolean endFileAt(long bytes) throws IOException {
        OpenFile file = open;
        if (file == null || file.rows().size() < bytes) {
            return false;
        }
        endFile();
        return true;
    }

    /** Returns the staged files, which are now the caller's to commit or discard. */
    public List<StagedFile> finish() throws IOException {
        endFile();
        List<StagedFile> files = List.copyOf(staged);
        staged.clear();
        return files;
    }

    private OpenFile startFile(String directory) throws IOException {
        Staging staging = table.stage(partitioning.partition(directory, schema), names.apply(staged.size()));
        try {
            return new OpenFile(directory, staging, encoder.open(staging.out()));
        } catch (IOException | RuntimeException e) {
            staging.close();
            throw e;
        }
    }

    private void endFile() throws IOException {
        OpenFile file = open;
        if (file != null) {
            FileSummary summary = file.rows().finish();
            staged.add(file.staging().finish(summary.rows(), summary.columns()));
            closeFile();
        }
    }

    private void closeFile() {
        OpenFile file = open;
        open = null;
        if (file != null) {
            try {
                file.rows().close();
            } finally {
                file.staging().close();
            }
        }
    }

    @Override
    public void close() {
        closeFile();
        table.discard(staged);
    }
}
