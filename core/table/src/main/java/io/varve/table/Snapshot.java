package io.varve.table;

import io.varve.table.file.DataFile;
import java.util.List;

/**
 * Files of a table that hold each of their rows once, and the state that they were listed at.
 *
 * @param files data files and side files; each side file is also among its data file's {@link DataFile#sideFiles}
 */
public record Snapshot(TableState state, List<DataFile> files) {
    public Snapshot {
        files = DataFile.withSideFiles(files);
    }

    /** The files that hold the table's rows. */
    public List<DataFile> dataFiles() {
        return files.stream().filter(file -> !file.isSideFile()).toList();
    }
}
