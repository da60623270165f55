package io.varve.table.file;

import io.varve.row.type.ColumnStats;
import io.varve.store.StorePaths;
import java.io.Serializable;
import java.util.List;

/**
 * A whole file that is in the store, and that no reader sees until a commit adds it.
 *
 * @param path where it stands or will stand, relative to the table
 * @param handle what any process needs to complete or abort its upload; empty if that is completed
 * @param stagedAt when its upload began, in epoch milliseconds, by which a commit tells whether it may have expired
 */
public record StagedFile(
        String path,
        long rows,
        long bytes,
        PartitionValues partition,
        List<ColumnStats> stats,
        String handle,
        long stagedAt)
        implements Serializable {

    /** A file as a log's history tells of it: without its statistics or its partition's values. */
    public static StagedFile logged(String path, long rows, long bytes, String handle) {
        return new StagedFile(
                path, rows, bytes, PartitionValues.unknown(StorePaths.parent(path)), List.of(), handle, 0);
    }

    /** What the file adds to its table's count of rows. */
    public long tableRows() {
        return FileNames.isSideFile(path) ? 0 : rows;
    }
}
