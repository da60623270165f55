package io.varve.spark.data;

import io.varve.cdc.fold.PeekingIterator;
import io.varve.spark.codec.SparkTypes;
import io.varve.table.file.DataFile;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** Reads a list of a table's files as a DataFrame. */
public final class TableFrames {
    /** On request: the index of the row's file, counted through all groups. */
    public static final String FILE = "__varve_file";

    /** On request: the index of the row in its file. */
    public static final String POSITION = "__varve_position";

    /** On request: the row's directory, relative to the table. */
    public static final String DIRECTORY = "__varve_directory";

    /** On request: the whole row, as Avro binary of the table's schema. */
    public static final String ROW = "__varve_row";

    /** Opening a file costs about as much as reading this many bytes. */
    private static final long OPEN_COST = 256 << 10;

    private record Group(int firstFile, List<DataFile> files) implements Serializable {}

    private TableFrames() {}

    /** The columns that a query sees: the rows' own, then those of the directories. */
    public static StructType columns(TableShape shape) {
        StructType columns = SparkTypes.of(shape.schema());
        for (StructField level : new DirectoryColumns(shape).notInRows()) {
            columns = columns.add(level);
        }
        return columns;
    }

    /** All {@link #columns} of these files. */
    public static Dataset<Row> read(SparkSession spark, TableShape shape, List<DataFile> files) {
        return read(
                spark,
                shape,
                group(files, shape.targetBytes()),
                List.of(columns(shape).fieldNames()));
    }

    /**
     * Some columns. Each group of files becomes one partition, with its rows in order. A task that cannot read a file
     * throws {@link UnreadableFileException}.
     *
     * @param names of {@link #columns}, or the constants of this class
     */
    public static Dataset<Row> read(
            SparkSession spark, TableShape shape, List<List<DataFile>> groups, List<String> names) {
        StructType known = columns(shape);
        // Not a constant, since Spark's types take long to load and a job with nothing to do also uses this class.
        StructType onRequest = new StructType()
                .add(FILE, DataTypes.IntegerType, false)
                .add(POSITION, DataTypes.LongType, false)
                .add(DIRECTORY, DataTypes.StringType, false)
                .add(ROW, DataTypes.BinaryType, false);
        StructType columns = new StructType(names.stream()
                .map(name -> (onRequest.getFieldIndex(name).isDefined() ? onRequest : known).apply(name))
                .toArray(StructField[]::new));
        List<Group> numbered = new ArrayList<>();
        int first = 0;
        for (List<DataFile> files : groups) {
            numbered.add(new Group(first, List.copyOf(files)));
            first += files.size();
        }
        List<String> wanted = List.copyOf(names);
        JavaRDD<InternalRow> rows = Tasks.flatMap(
                spark,
                numbered,
                group -> new PeekingIterator<>(new FrameRows(shape, group.files(), group.firstFile(), wanted)::next));
        return Frames.of(spark, rows, columns);
    }

    /** Cuts files, in their order, into groups that each cost about as much as reading {@code bytes}. */
    public static List<List<DataFile>> group(List<DataFile> files, long bytes) {
        List<List<DataFile>> groups = new ArrayList<>();
        long cost = 0;
        for (DataFile file : files) {
            if (groups.isEmpty() || cost >= bytes) {
                groups.add(new ArrayList<>());
                cost = 0;
            }
            groups.get(groups.size() - 1).add(file);
            cost += file.bytes() + OPEN_COST;
        }
        return groups;
    }
}
