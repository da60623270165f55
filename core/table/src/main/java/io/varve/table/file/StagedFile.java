package io.varve.table.file;

import java.io.Serializable;
import java.util.List;

/**
 * A whole file that no reader sees until a commit that adds it is published.
 *
 * @param path where it will stand, relative to the table
 * @param handle what any process needs to publish or discard it
 */
public record StagedFile(String path, long rows, long bytes, String handle, List<ColumnStats> stats)
        implements Serializable {
    /** What the file adds to its table's count of rows. */
    public long tableRows() {
        return FileNames.isSibling(path) ? 0 : rows;
    }
}
