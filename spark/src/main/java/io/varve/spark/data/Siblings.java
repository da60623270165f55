package io.varve.spark.data;

import io.varve.formats.Compression;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;

/**
 * The {@code .keys.} and {@code .headers.} files of a config in Confluent's style. They hold no rows of the table: the
 * nth entry of each belongs to the nth row of the value file with the same stem.
 */
public final class Siblings {
    private final Map<String, List<DataFile>> byStem = new HashMap<>();
    private final List<DataFile> values = new ArrayList<>();

    public Siblings(List<DataFile> files) {
        for (DataFile file : files) {
            if (FileNames.isSideFile(file.path())) {
                byStem.computeIfAbsent(stem(file), stem -> new ArrayList<>()).add(file);
            } else {
                values.add(file);
            }
        }
    }

    /** The files that hold the table's rows. */
    public List<DataFile> values() {
        return values;
    }

    /** The siblings of a value file, by their {@linkplain FileNames#ending endings}. */
    public SortedMap<String, DataFile> of(DataFile value) {
        SortedMap<String, DataFile> found = new TreeMap<>();
        if (!byStem.isEmpty()) {
            byStem.getOrDefault(stem(value), List.of())
                    .forEach(sibling -> found.put(FileNames.ending(sibling.path()), sibling));
        }
        return found;
    }

    public boolean isEmpty() {
        return byStem.isEmpty();
    }

    private static String stem(DataFile file) {
        return file.path()
                .substring(
                        0, file.path().length() - FileNames.ending(file.path()).length());
    }

    /** How siblings with this ending are written. */
    public static FileOptions optionsOf(String ending) {
        if (ending.endsWith(".avro")) {
            return FileOptions.of(FileFormat.AVRO);
        } else if (ending.endsWith(".parquet")) {
            String[] parts = ending.split("\\.", -1);
            return FileOptions.of(FileFormat.PARQUET, parts.length > 3 ? parts[2] : "none");
        }
        return FileOptions.of(
                ending.contains(".json") ? FileFormat.JSON : FileFormat.BYTES,
                Compression.ofFile(ending).toString());
    }
}
