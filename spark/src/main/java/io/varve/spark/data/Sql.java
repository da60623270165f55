package io.varve.spark.data;

import io.varve.common.UserException;
import io.varve.table.file.DataFile;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.analysis.UnresolvedAttribute;
import org.apache.spark.sql.catalyst.expressions.Expression;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.catalyst.expressions.JoinedRow;
import org.apache.spark.sql.catalyst.parser.ParseException;
import org.apache.spark.sql.catalyst.plans.logical.Filter;
import org.apache.spark.sql.catalyst.plans.logical.LogicalPlan;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.unsafe.types.UTF8String;

/** Applies the pieces of SQL that a user gives a job. */
public final class Sql {
    private Sql() {}

    /** Runs {@code head FROM frame tail}. The pieces stand on lines of their own, so that a comment ends with them. */
    public static Dataset<Row> query(Dataset<Row> frame, String head, String tail) {
        String view = "varve_" + UUID.randomUUID().toString().replace("-", "");
        frame.createOrReplaceTempView(view);
        try {
            return frame.sparkSession().sql(head + "\nFROM " + view + "\n" + tail);
        } finally {
            frame.sparkSession().catalog().dropTempView(view);
        }
    }

    /** A frame with no rows, for checking SQL against a table's columns before anything is read. */
    public static Dataset<Row> empty(SparkSession spark, TableShape shape) {
        return spark.createDataFrame(List.<Row>of(), TableFrames.columns(shape));
    }

    /** The top-level columns that a condition names outside its subqueries, whether or not any table has them. */
    public static Set<String> namesIn(SparkSession spark, String condition) {
        Set<String> names = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        try {
            collectNames(spark.sessionState().sqlParser().parseExpression(condition), names);
        } catch (ParseException e) {
            throw new UserException("Cannot use this SQL: " + e.message().strip(), e);
        }
        return names;
    }

    private static void collectNames(Expression expression, Set<String> names) {
        if (expression instanceof UnresolvedAttribute column) {
            names.add(column.nameParts().iterator().next());
        }
        for (var children = expression.children().iterator(); children.hasNext(); ) {
            collectNames(children.next(), names);
        }
    }

    /** The table's columns that a condition reads. */
    public static List<String> columnsOf(SparkSession spark, TableShape shape, String condition) {
        Dataset<Row> empty = empty(spark, shape);
        LogicalPlan plan = empty.where(condition).queryExecution().analyzed();
        if (!(plan instanceof Filter filter)) {
            return List.of(empty.columns());
        }
        List<String> names = new ArrayList<>();
        for (var attributes = filter.condition().references().iterator(); attributes.hasNext(); ) {
            names.add(attributes.next().name());
        }
        return Stream.of(empty.columns())
                .filter(column -> names.stream().anyMatch(column::equalsIgnoreCase))
                .toList();
    }

    /** The files in the directories whose values meet a condition on {@link DirectoryColumns}. */
    public static List<DataFile> inDirectories(
            SparkSession spark, TableShape shape, List<DataFile> files, String condition) {
        List<String> all = files.stream().map(DataFile::directory).distinct().toList();
        StructType levels = new DirectoryColumns(shape).all();
        JavaRDD<InternalRow> rows = Tasks.flatMap(spark, Tasks.split(all, 10_000), directories -> {
            DirectoryColumns columns = new DirectoryColumns(shape);
            return directories.stream()
                    .<InternalRow>map(directory -> new JoinedRow(
                            columns.of(directory),
                            new GenericInternalRow(new Object[] {UTF8String.fromString(directory)})))
                    .iterator();
        });
        Set<String> chosen = Frames.of(spark, rows, levels.add(TableFrames.DIRECTORY, DataTypes.StringType))
                .where(condition)
                .select(TableFrames.DIRECTORY)
                .collectAsList()
                .stream()
                .map(row -> row.getString(0))
                .collect(Collectors.toSet());
        return files.stream().filter(file -> chosen.contains(file.directory())).toList();
    }
}
