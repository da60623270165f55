package io.varve.spark.source;

import io.varve.table.TableChange;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import java.io.Serializable;
import java.util.List;

/** The rows of a file from position {@code from} up to, but not including, {@code to}. */
record FileSlice(DataFile file, long from, long to) implements Serializable {
    static FileSlice whole(DataFile file) {
        return new FileSlice(file, 0, Long.MAX_VALUE);
    }

    /** The files that a change adds, less those that only hold keys or headers. */
    static List<StagedFile> valuesAdded(TableChange change) {
        return change.added().stream()
                .filter(file -> !FileNames.isSideFile(file.path()))
                .toList();
    }
}
