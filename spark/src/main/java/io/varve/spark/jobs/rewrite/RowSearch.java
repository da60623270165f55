package io.varve.spark.jobs.rewrite;

import io.varve.common.Quantities;
import io.varve.spark.data.Sql;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableShape;
import io.varve.spark.data.Tasks;
import io.varve.spark.data.UnreadableFileException;
import io.varve.spark.jobs.JobContext;
import io.varve.table.file.DataFile;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.roaringbitmap.RoaringBitmap;

/** Finds the rows that meet an SQL condition, reading only the columns that it needs. */
record RowSearch(JobContext context, String condition) {

    /** By path, the positions of matching rows; empty if another job has replaced a file. */
    Optional<Map<String, RoaringBitmap>> in(TableShape shape, List<DataFile> files) {
        SparkSession spark = context.spark().get();
        List<String> columns = new ArrayList<>(Sql.columnsOf(spark, shape, condition));
        columns.addAll(List.of(TableFrames.FILE, TableFrames.POSITION));
        context.progress().accept(shape.address() + ": searching " + Quantities.count(files.size(), "file"));
        Dataset<Row> found = TableFrames.read(spark, shape, TableFrames.group(files, shape.targetBytes()), columns)
                .where(condition)
                .select(TableFrames.FILE, TableFrames.POSITION);
        Map<String, RoaringBitmap> matches = new HashMap<>();
        try {
            for (Map<Integer, RoaringBitmap> part : Tasks.run(found, RowSearch::positions)) {
                part.forEach(
                        (file, rows) -> matches.merge(files.get(file).path(), rows, (a, b) -> RoaringBitmap.or(a, b)));
            }
            return Optional.of(matches);
        } catch (Exception e) {
            // Spark throws checked exceptions that its methods do not declare.
            if (!UnreadableFileException.isAboutGoneFile(e)) {
                throw e;
            }
            return Optional.empty();
        }
    }

    private static Map<Integer, RoaringBitmap> positions(Iterator<InternalRow> rows) {
        Map<Integer, RoaringBitmap> byFile = new HashMap<>();
        rows.forEachRemaining(row -> byFile.computeIfAbsent(row.getInt(0), file -> new RoaringBitmap())
                .add(Math.toIntExact(row.getLong(1))));
        byFile.values().forEach(RoaringBitmap::runOptimize);
        return byFile;
    }
}
