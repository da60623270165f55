package io.varve.table;

import java.time.Instant;

/**
 * A file that readers see.
 *
 * @param path relative to the table
 */
public record DataFile(String path, long bytes, Instant modified) {

    /** The file's directory, relative to the table; empty at the top. */
    public String directory() {
        return path.substring(0, Math.max(0, path.lastIndexOf('/')));
    }
}
