package io.varve.table;

import io.varve.table.file.DataFile;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The files that a commit takes out of a table.
 *
 * @param readVersion the version of the {@link Snapshot} that they come from
 * @param paths relative to the table
 * @param rows how many rows each holds, deleted ones too; without them, a table loses its count of rows unless the commit is a compaction
 * @param inOrder whether the added files, one after another, hold the rows in the order of {@code paths}
 * @param deletedRows how many of each file's rows were seen to be deleted; none, for a file that it does not name
 */
public record RemovedFiles(
        long readVersion, List<String> paths, Map<String, Long> rows, boolean inOrder, Map<String, Long> deletedRows) {
    public static final RemovedFiles NONE = new RemovedFiles(-1, List.of());

    /** Files whose rows were not counted. */
    public RemovedFiles(long readVersion, List<String> paths) {
        this(readVersion, paths, Map.of(), false);
    }

    /** Files that had no deleted row. */
    public RemovedFiles(long readVersion, List<String> paths, Map<String, Long> rows, boolean inOrder) {
        this(readVersion, paths, rows, inOrder, Map.of());
    }

    /** Files as a snapshot describes them. */
    public static RemovedFiles of(long readVersion, List<DataFile> files) {
        Map<String, Long> rows = new HashMap<>();
        Map<String, Long> deleted = new HashMap<>();
        for (DataFile file : files) {
            if (file.rows() != DataFile.UNCOUNTED) {
                rows.put(file.path(), file.rows());
            }
            deleted.put(file.path(), file.deleted().count());
        }
        return new RemovedFiles(readVersion, files.stream().map(DataFile::path).toList(), rows, false, deleted);
    }

    public boolean isCounted() {
        return rows.keySet().containsAll(paths);
    }
}
