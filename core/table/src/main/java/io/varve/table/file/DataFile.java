package io.varve.table.file;

import io.varve.row.type.ColumnStats;
import io.varve.store.StorePaths;
import java.io.Serializable;
import java.time.Instant;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A file that readers see. One from a {@link io.varve.table.Snapshot} has its partition's values and its side files.
 *
 * @param path relative to the table
 * @param rows how many rows were committed in it, those deleted since too; or {@link #UNCOUNTED}
 * @param sideFiles the {@code .keys} and {@code .headers} files of a config in Confluent's style, by their
 *     {@linkplain FileNames#ending endings}. The nth entry of each belongs to this file's nth row.
 * @param deleted the rows that readers must skip, which {@link io.varve.table.Table#deletedRows} gives
 * @param stats bounds on its columns, which may be loose, or missing for any column. Only an upsert table keeps them.
 *     A count of NULLs that is not known is negative.
 */
public record DataFile(
        String path,
        long bytes,
        Instant modified,
        PartitionValues partition,
        long rows,
        SortedMap<String, DataFile> sideFiles,
        DeletedRows deleted,
        List<ColumnStats> stats)
        implements Serializable {
    /** Stands for a row count that is not known from the log. */
    public static final long UNCOUNTED = -1;

    public DataFile(
            String path,
            long bytes,
            Instant modified,
            PartitionValues partition,
            long rows,
            SortedMap<String, DataFile> sideFiles) {
        this(path, bytes, modified, partition, rows, sideFiles, DeletedRows.NONE, List.of());
    }

    public DataFile(String path, long bytes, Instant modified, PartitionValues partition, long rows) {
        this(path, bytes, modified, partition, rows, Collections.emptySortedMap());
    }

    /** A file that is known only from a listing, and so stands in its rows' directory. */
    public DataFile(String path, long bytes, Instant modified) {
        this(path, bytes, modified, PartitionValues.unknown(StorePaths.parent(path)), UNCOUNTED);
    }

    /** A file as the commit that added it describes it. */
    public static DataFile of(StagedFile file, Instant committed) {
        return new DataFile(file.path(), file.bytes(), committed, file.partition(), file.rows());
    }

    /** The same files, with each data file given those of them that are its side files. */
    public static List<DataFile> withSideFiles(List<DataFile> files) {
        Map<String, SortedMap<String, DataFile>> byStem = new HashMap<>();
        files.stream()
                .filter(DataFile::isSideFile)
                .forEach(side -> byStem.computeIfAbsent(side.stem(), stem -> new TreeMap<>())
                        .put(FileNames.ending(side.path), side));
        if (byStem.isEmpty()) {
            return files;
        }
        return files.stream()
                .map(file -> file.isSideFile()
                        ? file
                        : new DataFile(
                                file.path,
                                file.bytes,
                                file.modified,
                                file.partition,
                                file.rows,
                                byStem.getOrDefault(file.stem(), Collections.emptySortedMap()),
                                file.deleted,
                                file.stats))
                .toList();
    }

    /** This file, with the size and the count of rows that a check expects of it. */
    public DataFile with(long expectedBytes, long expectedRows) {
        return new DataFile(path, expectedBytes, modified, partition, expectedRows, sideFiles, deleted, stats);
    }

    public DataFile withDeleted(DeletedRows gone) {
        return new DataFile(path, bytes, modified, partition, rows, sideFiles, gone, stats);
    }

    public DataFile withStats(List<ColumnStats> bounds) {
        return new DataFile(path, bytes, modified, partition, rows, sideFiles, deleted, bounds);
    }

    /** The rows that readers see, or {@link #UNCOUNTED}. */
    public long liveRows() {
        return rows == UNCOUNTED ? UNCOUNTED : rows - deleted.count();
    }

    /** Where the table's layout puts the file's rows. Another engine may have written the file elsewhere. */
    public String directory() {
        return partition.directory();
    }

    /** This file, and then its side files. */
    public Stream<DataFile> andSideFiles() {
        return Stream.concat(Stream.of(this), sideFiles.values().stream());
    }

    /** Whether it holds the keys or headers of another file's rows, and so no rows of the table. */
    public boolean isSideFile() {
        return FileNames.isSideFile(path);
    }

    private String stem() {
        return path.substring(0, path.length() - FileNames.ending(path).length());
    }
}
