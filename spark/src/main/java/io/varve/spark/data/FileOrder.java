package io.varve.spark.data;

import io.varve.store.StorePaths;
import io.varve.table.TableContext;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.Comparator;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * The order in which a table's files were written: first those from before an adopt, by name, then the rest by the time
 * in their names. In a table with no offset column, this and the order of rows are all that orders a key's changes.
 */
public final class FileOrder {
    public static final Comparator<DataFile> WRITTEN = Comparator.<DataFile, Boolean>comparing(
                    file -> FileNames.isOurs(file.path()))
            .thenComparing(FileOrder::nameFromTime)
            .thenComparing(DataFile::path);

    private FileOrder() {}

    /** When a file was written. */
    public static Instant time(DataFile file) {
        return FileNames.timeOf(file.path()).orElse(file.modified());
    }

    /** A new name that sorts after those of {@code inputs}, and stands just after {@code time} in this order. */
    public static String nameAt(Instant time, List<DataFile> inputs) {
        TableContext now = TableAddress.tableContext();
        Clock then = Clock.fixed(time.plusMillis(1), ZoneOffset.UTC);
        return FileNames.after(
                inputs.stream().map(DataFile::path).toList(),
                new TableContext(now.author(), then, now.random(), now.sleep(), now.requests()));
    }

    /** The files of each directory, in order. */
    public static SortedMap<String, List<DataFile>> byDirectory(List<DataFile> files) {
        return files.stream()
                .sorted(WRITTEN)
                .collect(Collectors.groupingBy(DataFile::directory, TreeMap::new, Collectors.toList()));
    }

    /** One of our names may start with a prefix that ends in {@code z-}. */
    private static String nameFromTime(DataFile file) {
        String name = StorePaths.name(file.path());
        boolean prefixed = !Character.isDigit(name.charAt(0)) && FileNames.isOurs(name);
        return prefixed ? name.substring(name.indexOf("z-") + 2) : name;
    }
}
