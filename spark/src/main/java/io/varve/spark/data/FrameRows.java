package io.varve.spark.data;

import io.varve.spark.codec.SparkRowDecoder;
import io.varve.table.file.DataFile;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.unsafe.types.UTF8String;
import org.apache.spark.util.TaskCompletionListener;
import org.jspecify.annotations.Nullable;

/** The rows of one partition of {@link TableFrames}. */
public final class FrameRows {
    private final TableRowReader rows;
    private final SparkRowDecoder decoder;
    private final DirectoryColumns directories;
    private final int firstFile;
    private final int fileColumn;
    private final int positionColumn;
    private final int rowColumn;
    private final List<String> names;

    /** The columns that are the same for all rows of a directory, by their indexes. */
    private final Map<Integer, @Nullable Object> constants = new HashMap<>();

    private @Nullable String directory;

    /** Call it in a task, whose end closes the files. */
    public FrameRows(TableShape shape, List<DataFile> files, int firstFile, List<String> names) {
        this.names = names;
        this.firstFile = firstFile;
        fileColumn = names.indexOf(TableFrames.FILE);
        positionColumn = names.indexOf(TableFrames.POSITION);
        rowColumn = names.indexOf(TableFrames.ROW);
        directories = new DirectoryColumns(shape);
        rows = new TableRowReader(shape, files, rowColumn < 0 ? names : null);
        decoder = new SparkRowDecoder(rows.schema(), names);
        TaskContext.get().addTaskCompletionListener((TaskCompletionListener) task -> rows.close());
    }

    /** See {@link TableRowReader#skipGroups}. */
    public void skipGroups(TableRowReader.GroupTest test) {
        rows.skipGroups(test);
    }

    /** The next row, or null after the last. */
    public @Nullable InternalRow next() {
        if (!rows.next()) {
            return null;
        }
        InternalRow row;
        try {
            row = decoder.decode(rows.bytes(), 0, rows.length());
        } catch (RuntimeException e) {
            throw rows.explain(e);
        }
        if (!rows.file().directory().equals(directory)) {
            enter(rows.file().directory());
        }
        constants.forEach(row::update);
        if (fileColumn >= 0) {
            row.setInt(fileColumn, firstFile + rows.fileIndex());
        }
        if (positionColumn >= 0) {
            row.setLong(positionColumn, rows.position());
        }
        if (rowColumn >= 0) {
            row.update(rowColumn, Arrays.copyOf(rows.bytes(), rows.length()));
        }
        return row;
    }

    private void enter(String next) {
        directory = next;
        InternalRow values = directories.of(next);
        for (StructField level : directories.notInRows()) {
            Object value = values.get(directories.all().fieldIndex(level.name()), level.dataType());
            constants.put(names.indexOf(level.name()), value);
        }
        constants.put(names.indexOf(TableFrames.DIRECTORY), UTF8String.fromString(next));
        constants.remove(-1);
    }
}
