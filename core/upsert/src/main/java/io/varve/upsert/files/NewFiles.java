package io.varve.upsert.files;

import io.varve.formats.FileEncoder;
import io.varve.formats.FileSummary;
import io.varve.formats.RowWriter;
import io.varve.store.StoreException;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.upsert.index.KeptRows;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Writes rows to staged files, one file at a time. Closing it before {@link #finish} discards them. */
public final class NewFiles implements AutoCloseable {
    private record OpenFile(String directory, Staging staging, RowWriter writer) {}

    private final TableFiles table;
    private final Schema schema;
    private final long fileBytes;
    private final FileEncoder encoder;
    private final List<StagedFile> staged = new ArrayList<>();
    private @Nullable OpenFile open;

    NewFiles(TableFiles table, Schema schema, long fileBytes) {
        this.table = table;
        this.schema = schema;
        this.fileBytes = fileBytes;
        this.encoder = FileEncoder.of(table.options(), schema);
    }

    /** Adds a row of the table's schema. A new directory, or a full file, starts the next file. */
    public void write(String directory, byte[] row, int length) {
        write(directory, schema, row, length);
    }

    /** The same for a row of a schema that was merged into the table's. */
    public void write(String directory, Schema rowSchema, byte[] row, int length) {
        try {
            writerFor(directory).write(rowSchema, row, 0, length);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** Adds the rows of an unread file that are kept, in their order. The file must have some. */
    void copy(StoredRows rows, KeptRows kept) {
        String directory = rows.file().directory();
        try {
            // A copy of whole columns cannot be cut into files.
            if (fileBytes == Long.MAX_VALUE && rows.copyColumns(writerFor(directory), kept)) {
                return;
            }
        } catch (IOException e) {
            throw failure(e);
        }
        while (rows.next()) {
            if (kept.has(rows.position())) {
                write(directory, rows.row().array(), rows.row().size());
            }
        }
    }

    private RowWriter writerFor(String directory) throws IOException {
        OpenFile file = open;
        if (file == null || !file.directory().equals(directory) || file.writer().size() >= fileBytes) {
            endFile();
            file = start(directory);
        }
        return file.writer();
    }

    private OpenFile start(String directory) throws IOException {
        String name = FileNames.next(table.context()) + table.options().suffix();
        Staging staging = table.table().stage(table.partitioning().partition(directory, schema), name);
        try {
            open = new OpenFile(directory, staging, encoder.open(staging.out()));
            return open;
        } catch (IOException | RuntimeException e) {
            staging.close();
            throw e;
        }
    }

    private void endFile() throws IOException {
        if (open != null) {
            FileSummary summary = open.writer().finish();
            staged.add(open.staging().finish(summary.rows(), summary.columns()));
            release();
        }
    }

    /** The files since the last call, which are the caller's to commit or to discard. */
    public List<StagedFile> finish() {
        try {
            endFile();
        } catch (IOException e) {
            throw failure(e);
        }
        List<StagedFile> files = List.copyOf(staged);
        staged.clear();
        return files;
    }

    /** File libraries wrap what their output stream throws. */
    private RuntimeException failure(IOException thrown) {
        return thrown.getCause() instanceof StoreException store
                ? store
                : new StoreException("Cannot write a file of " + table.url() + ": " + thrown, false, thrown);
    }

    private void release() {
        if (open != null) {
            open.writer().close();
            open.staging().close();
            open = null;
        }
    }

    @Override
    public void close() {
        release();
        table.table().discard(staged);
    }
}
