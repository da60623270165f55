package io.varve.spark.jobs.rewrite;

import io.varve.spark.data.FileOrder;
import io.varve.table.file.DataFile;
import java.io.Serializable;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.roaringbitmap.RoaringBitmap;

/**
 * Files of one directory that one task rewrites.
 *
 * @param inputs data files, in order, whose side files all have the same endings
 * @param time where the outputs stand in {@link FileOrder}
 * @param dropped by path, the positions of rows that are left out
 */
record Bin(List<DataFile> inputs, Instant time, Map<String, RoaringBitmap> dropped) implements Serializable {

    /** For each kind of side file, the inputs' own in the same order. */
    List<List<DataFile>> sideFiles() {
        return inputs.get(0).sideFiles().keySet().stream()
                .map(ending -> inputs.stream()
                        .map(input -> Objects.requireNonNull(input.sideFiles().get(ending)))
                        .toList())
                .toList();
    }

    String directory() {
        return inputs.get(0).directory();
    }

    /** The inputs and their side files. */
    List<DataFile> files() {
        return Stream.concat(inputs.stream(), sideFiles().stream().flatMap(List::stream))
                .toList();
    }
}
