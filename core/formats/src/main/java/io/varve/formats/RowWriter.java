package io.varve.formats;

import java.io.IOException;
import org.apache.avro.Schema;

/** Writes one file. It never closes the stream that it was given. */
public interface RowWriter extends AutoCloseable {

    /**
     * Adds a row, and keeps no reference to its bytes.
     *
     * @param rowSchema one that was merged into the file's schema; pass the same object for rows of one schema
     */
    void write(Schema rowSchema, byte[] bytes, int offset, int length) throws IOException;

    /** About how large the file would be if it were finished now. Cheap enough to ask after each row. */
    long size();

    /** Writes the rest of the file. */
    FileSummary finish() throws IOException;

    /** Frees the writer's memory, whether or not the file was finished. */
    @Override
    void close();
}
