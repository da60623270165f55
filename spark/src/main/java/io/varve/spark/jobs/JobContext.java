package io.varve.spark.jobs;

import io.varve.spark.data.Sql;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.table.Table;
import io.varve.table.file.DataFile;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/**
 * What a job takes from outside.
 *
 * @param spark starts Spark at the first call, so that a job with nothing to do need not wait for it
 * @param tables opens a table on the driver
 * @param progress takes a line now and then
 */
public record JobContext(
        Supplier<SparkSession> spark, Function<TableAddress, Table> tables, Consumer<String> progress) {

    /** The files that a condition on directories picks; all if there is none. */
    public List<DataFile> inDirectories(TableShape shape, List<DataFile> files, @Nullable String condition) {
        return condition == null || files.isEmpty() ? files : Sql.inDirectories(spark.get(), shape, files, condition);
    }
}
