package io.varve.formats;

import java.io.IOException;
import java.util.function.LongPredicate;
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

    /**
     * Writes those of an unread file's rows whose positions are to be kept, if it has exactly this file's Parquet columns.
     * That is quicker than reading and writing them one by one.
     *
     * @return false if it has other columns, and so nothing was read or written
     */
    default boolean copy(RowReader rows, LongPredicate keep) throws IOException {
        return false;
    }
}
