package io.varve.formats;

import io.varve.formats.parquet.read.ColumnVisitor;
import java.io.Closeable;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import org.apache.avro.Schema;
import org.apache.parquet.format.SchemaElement;

/** Reads one file's rows as Avro binary. It never closes the channel that it was given. */
public interface RowReader extends Closeable {

    /** The rows' schema. Files that were written alike give the same object, so a writer's plan is used again. */
    Schema schema();

    /** Whether the file says that it was written with the decoder's table schema. JSON files never say. */
    boolean hasTableSchema();

    /**
     * A type or feature of the file that would be lost if its rows were written to a new file, as a clause: "its column
     * 'span' has the type interval". Such a file can be read, but a rewrite must leave it alone.
     */
    default Optional<String> lossOnRewrite() {
        return Optional.empty();
    }

    /**
     * Moves to the next row, or returns false at the end.
     *
     * @throws DamagedFileException if the file, and not the channel, is at fault
     * @throws UnsupportedFileException if the file has a codec or a value that Varve cannot read
     */
    boolean next() throws IOException;

    /**
     * Passes over the next row group without fetching it, if the reader stands just before one that is unwanted. Only
     * Parquet has row groups, and only Varve's own files give their columns' bounds.
     *
     * @return the number of rows passed over
     */
    default long skipGroup(Predicate<FileSummary> unwanted) throws IOException {
        return 0;
    }

    /**
     * Limits a Parquet reader that has not yet been moved to some rows. It then fetches only the pages that hold them.
     *
     * @param rows their positions, from 0, in ascending order and each at most once
     */
    default void select(long[] rows) {
        throw new UnsupportedOperationException("Only Parquet files are read by position");
    }

    /** Whether this reads all of a Parquet file that Varve wrote with exactly this schema. */
    default boolean hasColumns(List<SchemaElement> elements) {
        return false;
    }

    /** For a reader that {@link #hasColumns}: gives the next few rows column by column, or returns false at the end. */
    default boolean nextColumns(ColumnVisitor visitor) throws IOException {
        throw new UnsupportedOperationException("Only Parquet files are read by column");
    }

    /** The array that holds the current row, until the next call of {@link #next}. */
    byte[] bytes();

    int offset();

    int length();
}
