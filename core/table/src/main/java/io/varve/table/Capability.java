package io.varve.table;

/** What a {@link TableFormat} can do, where formats differ. */
public enum Capability {
    /**
     * Query engines find the files by listing the table's directories, and take the columns from the files. So another
     * sink's files can be adopted, and a catalog must be told of each directory. Without it, engines go by the table's
     * log, which they may also write to, and a file may lie outside its partition's directory.
     */
    DIRECTORY_LISTING,
    /** A file that a commit has replaced stays in the store, for readers of earlier versions. */
    SNAPSHOTS,
    /** Files may be Avro, JSON or raw bytes. Without it, they must be Parquet. */
    ALL_FILE_FORMATS,
    /** A data file may have side files, with its records' keys and headers. */
    SIDE_FILES,
    /** Directories need not be of the form {@code name=value}. */
    UNNAMED_DIRECTORIES,
    /** A file may hold a list whose elements have no type yet. Without it, such a column is left out of the file. */
    UNTYPED_LISTS,
    /** A commit can mark rows of a file as deleted without rewriting it, in a table that {@link Layout#upserts}. */
    ROW_DELETES,
    /** Partition values are worked out from columns of the rows, by Iceberg's transforms, and no directory is a column. */
    HIDDEN_PARTITIONING
}
