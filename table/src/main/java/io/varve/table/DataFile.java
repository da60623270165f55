package io.varve.table;

import io.varve.table.store.StorePaths;
import java.io.Serializable;
import java.time.Instant;

/**
 * A file that readers see.
 *
 * @param path relative to the table
 * @param directory where the table's layout puts the file's rows, relative to the table; empty at the top
 */
public record DataFile(String path, long bytes, Instant modified, String directory) implements Serializable {

    /** A file that stands in its rows' directory, as all do but those that another engine wrote to a Delta table. */
    public DataFile(String path, long bytes, Instant modified) {
        this(path, bytes, modified, StorePaths.parent(path));
    }
}
