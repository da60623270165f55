package io.varve.upsert.files;

import io.varve.store.StoreException;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.upsert.index.KeptRows;
import java.io.IOException;
import java.util.List;
import org.apache.avro.Schema;

/** An upsert table's {@link RollingWriter}, which fails as a store does and can copy rows from another file. */
public final class NewFiles implements AutoCloseable {
    private final TableFiles table;
    private final Schema schema;
    private final long fileBytes;
    private final RollingWriter files;

    NewFiles(TableFiles table, Schema schema, long fileBytes) {
        this.table = table;
        this.schema = schema;
        this.fileBytes = fileBytes;
        this.files = new RollingWriter(
                table.table(),
                table.partitioning(),
                schema,
                table.options(),
                fileBytes,
                number -> FileNames.next(table.context()) + table.options().suffix());
    }

    /** Adds a row of the table's schema. A new directory, or a full file, starts the next file. */
    public void write(String directory, byte[] row, int length) {
        write(directory, schema, row, length);
    }

    /** The same for a row of a schema that was merged into the table's. */
    public void write(String directory, Schema rowSchema, byte[] row, int length) {
        try {
            files.writerFor(directory).write(rowSchema, row, 0, length);
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** Adds the rows of an unread file that are kept, in their order. The file must have some. */
    void copy(StoredRows rows, KeptRows kept) {
        String directory = rows.file().directory();
        try {
            // A copy of whole columns cannot be cut into files.
            if (fileBytes == Long.MAX_VALUE && rows.copyColumns(files.writerFor(directory), kept)) {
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

    /** The files since the last call, which are the caller's to commit or to discard. */
    public List<StagedFile> finish() {
        try {
            return files.finish();
        } catch (IOException e) {
            throw failure(e);
        }
    }

    /** File libraries wrap what their output stream throws. */
    private RuntimeException failure(IOException thrown) {
        return thrown.getCause() instanceof StoreException store
                ? store
                : new StoreException("Cannot write a file of " + table.url() + ": " + thrown, false, thrown);
    }

    @Override
    public void close() {
        files.close();
    }
}
