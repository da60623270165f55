package io.varve.spark.jobs.rewrite;

import static org.apache.spark.sql.functions.coalesce;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lit;

import io.varve.spark.codec.SparkRowDecoder;
import io.varve.spark.data.Frames;
import io.varve.spark.data.Sql;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableShape;
import io.varve.spark.data.Tasks;
import io.varve.spark.jobs.JobContext;
import io.varve.upsert.files.TableColumns;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/** Finds the rows that meet an SQL condition, among the old rows that an upsert table keeps of key changes. */
final class MovedRowSearch {
    private static final String INDEX = "__varve_index";

    private MovedRowSearch() {}

    /**
     * The indexes of the matching rows. These rows are in no directory, so a condition that reads a directory's column
     * takes every row that it does not rule out.
     *
     * @param rows Avro binary of the shape's schema
     */
    static Set<Integer> matching(JobContext context, TableShape shape, String condition, List<byte[]> rows) {
        SparkSession spark = context.spark().get();
        StructType columns = TableFrames.columns(shape).asNullable().add(INDEX, DataTypes.IntegerType);
        List<String> names = List.of(columns.fieldNames());
        List<byte[]> all = new ArrayList<>(rows);
        JavaRDD<InternalRow> decoded = Tasks.flatMap(spark, List.of(all), some -> {
            SparkRowDecoder decoder = new SparkRowDecoder(shape.schema(), names);
            return IntStream.range(0, some.size())
                    .mapToObj(index -> {
                        InternalRow row = decoder.decode(some.get(index), 0, some.get(index).length);
                        row.setInt(names.size() - 1, index);
                        return row;
                    })
                    .iterator();
        });
        boolean readsDirectory =
                !TableColumns.names(shape.schema()).containsAll(Sql.columnsOf(spark, shape, condition));
        return Frames.of(spark, decoded, columns)
                .where(coalesce(expr(condition), lit(readsDirectory)))
                .select(INDEX)
                .collectAsList()
                .stream()
                .map(row -> row.getInt(0))
                .collect(Collectors.toSet());
    }
}
