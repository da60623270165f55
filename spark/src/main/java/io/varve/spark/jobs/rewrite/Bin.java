package io.varve.spark.jobs.rewrite;

import io.varve.spark.data.FileOrder;
import io.varve.spark.data.Siblings;
import io.varve.table.file.DataFile;
import java.io.Serializable;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.roaringbitmap.RoaringBitmap;

/**
 * Files of one directory that one task rewrites.
 *
 * @param inputs value files, in order
 * @param siblings by their endings, the inputs' siblings in the same order
 * @param time where the outputs stand in {@link FileOrder}
 * @param dropped by path, the positions of rows that are left out
 */
record Bin(
        List<DataFile> inputs, Map<String, List<DataFile>> siblings, Instant time, Map<String, RoaringBitmap> dropped)
        implements Serializable {

    /** The inputs must all have siblings with the same endings. */
    static Bin of(List<DataFile> inputs, Siblings all, Instant time, Map<String, RoaringBitmap> dropped) {
        Map<String, List<DataFile>> siblings = new TreeMap<>();
        for (DataFile input : inputs) {
            all.of(input)
                    .forEach((ending, file) -> siblings.computeIfAbsent(ending, key -> new ArrayList<>())
                            .add(file));
        }
        return new Bin(List.copyOf(inputs), siblings, time, dropped);
    }

    String directory() {
        return inputs.get(0).directory();
    }

    /** The inputs and their siblings. */
    List<DataFile> files() {
        return Stream.concat(inputs.stream(), siblings.values().stream().flatMap(List::stream))
                .toList();
    }
}
