package io.varve.table.file;

import io.varve.store.StorePaths;
import java.io.Serializable;
import java.time.Instant;

/**
 * A file that readers see.
 *
 * @param path relative to the table
 * @param directory where the table's layout puts the file's rows, relative to the table; empty at the top
 * @param rows how many rows were committed in it, or {@link #UNCOUNTED}
 */
public record DataFile(String path, long bytes, Instant modified, String directory, long rows) implements Serializable {
    /** Stands for a row count that is not known from the log. */
    public static final long UNCOUNTED = -1;

    public DataFile(String path, long bytes, Instant modified, String directory) {
        this(path, bytes, modified, directory, UNCOUNTED);
    }

    /** A file that stands in its rows' directory, as all do but those that another engine wrote to a Delta table. */
    public DataFile(String path, long bytes, Instant modified) {
        this(path, bytes, modified, StorePaths.parent(path));
    }

    /** A file as the commit that added it describes it. */
    public static DataFile of(StagedFile file, Instant committed) {
        return new DataFile(file.path(), file.bytes(), committed, StorePaths.parent(file.path()), file.rows());
    }

    /** The same file with another size and row count. */
    public DataFile with(long bytes, long rows) {
        return new DataFile(path, bytes, modified, directory, rows);
    }
}
