package io.varve.spark.data;

import io.varve.cdc.fold.PeekingIterator;
import io.varve.spark.codec.SparkRowEncoder;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.upsert.files.RollingWriter;
import java.io.IOException;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;

/** Stages a DataFrame as a table's files. The caller commits them. */
public final class FrameWriter {
    private static final StructType ENCODED = new StructType()
            .add(TableFrames.DIRECTORY, DataTypes.StringType, false)
            .add(TableFrames.FILE, DataTypes.IntegerType, false)
            .add(TableFrames.POSITION, DataTypes.LongType, false)
            .add(TableFrames.ROW, DataTypes.BinaryType, false);

    private FrameWriter() {}

    /**
     * Stages the rows, and returns the files of the task attempts that Spark accepted.
     *
     * <p>Where the frame has the columns of {@link TableFrames}, they are used: {@code ROW} in place of the row's own
     * columns, {@code DIRECTORY} in place of the layout, and {@code FILE} with {@code POSITION} as the rows' order.
     *
     * @param gather whether to shuffle each directory's rows together; if not, each partition makes its own files
     */
    public static List<StagedFile> stage(Dataset<Row> frame, TableShape shape, RunTag tag, boolean gather) {
        StructType columns = frame.schema();
        JavaRDD<InternalRow> rows =
                frame.queryExecution().toRdd().toJavaRDD().mapPartitions(part -> encode(part, columns, shape));
        Dataset<Row> encoded = Frames.of(frame.sparkSession(), rows, ENCODED);
        if (gather) {
            encoded = Sql.query(encoded, "SELECT /*+ REBALANCE(" + TableFrames.DIRECTORY + ") */ *", "");
        }
        Dataset<Row> sorted =
                encoded.sortWithinPartitions(TableFrames.DIRECTORY, TableFrames.FILE, TableFrames.POSITION);
        return Tasks.gather(sorted, part -> write(part, shape, tag));
    }

    private static List<StagedFile> write(Iterator<InternalRow> rows, TableShape shape, RunTag tag) throws IOException {
        if (!rows.hasNext()) {
            return List.of();
        }
        String stem = FileNames.next(TableAddress.tableContext());
        try (RollingWriter writer = shape.newWriter(shape.targetBytes(), n -> tag.name(stem, n))) {
            while (rows.hasNext()) {
                InternalRow row = rows.next();
                byte[] bytes = row.getBinary(3);
                writer.write(row.getUTF8String(0).toString(), bytes, bytes.length);
            }
            return writer.finish();
        }
    }

    private static Iterator<InternalRow> encode(Iterator<InternalRow> rows, StructType columns, TableShape shape) {
        List<String> names = List.of(columns.fieldNames());
        int directory = names.indexOf(TableFrames.DIRECTORY);
        int file = names.indexOf(TableFrames.FILE);
        int position = names.indexOf(TableFrames.POSITION);
        int bytes = names.indexOf(TableFrames.ROW);
        SparkRowEncoder encoder = bytes < 0 ? new SparkRowEncoder(columns, shape.schema()) : null;
        RowDirectories directories = directory < 0 ? new RowDirectories(shape.partitioning(), shape.schema()) : null;
        AtomicLong count = new AtomicLong();
        return new PeekingIterator<>(() -> {
            if (!rows.hasNext()) {
                return null;
            }
            InternalRow row = rows.next();
            byte[] binary = encoder == null ? row.getBinary(bytes) : encoder.encode(row);
            return new GenericInternalRow(new Object[] {
                directories == null ? row.getUTF8String(directory) : UTF8String.fromString(directories.of(binary)),
                file < 0 ? TaskContext.getPartitionId() : row.getInt(file),
                position < 0 ? count.getAndIncrement() : row.getLong(position),
                binary
            });
        });
    }
}
