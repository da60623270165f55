package io.varve.table;

import java.util.List;
import java.util.Map;

/**
 * The files that a commit takes out of a table.
 *
 * @param readVersion the version of the {@link Snapshot} that they come from
 * @param paths relative to the table
 * @param rows how many rows each holds; without them, a table loses its count of rows unless the commit is a compaction
 * @param inOrder whether the added files, one after another, hold the rows in the order of {@code paths}
 */
public record RemovedFiles(long readVersion, List<String> paths, Map<String, Long> rows, boolean inOrder) {
    public static final RemovedFiles NONE = new RemovedFiles(-1, List.of());

    /** Files whose rows were not counted. */
    public RemovedFiles(long readVersion, List<String> paths) {
        this(readVersion, paths, Map.of(), false);
    }

    public boolean isCounted() {
        return rows.keySet().containsAll(paths);
    }
}
