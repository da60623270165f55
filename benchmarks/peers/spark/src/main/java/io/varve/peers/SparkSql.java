package io.varve.peers;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.util.List;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** Runs each line of its input as SQL, and prints the first row. The one argument is the folder of the catalog "lake". */
public final class SparkSql {
    private SparkSql() {}

    public static void main(String[] args) throws IOException {
        PrintStream replies = System.out;
        System.setOut(System.err);
        // Spark's threads would keep the JVM alive after a failure.
        Thread.currentThread().setUncaughtExceptionHandler((thread, failure) -> {
            failure.printStackTrace();
            System.exit(1);
        });
        String cores = Integer.toString(Runtime.getRuntime().availableProcessors());
        SparkSession spark = SparkSession.builder()
                .master("local[*]")
                .config("spark.driver.host", "127.0.0.1")
                .config("spark.ui.enabled", "false")
                .config("spark.log.level", "WARN")
                .config("spark.sql.shuffle.partitions", cores)
                .config("spark.databricks.delta.snapshotPartitions", cores)
                .config(
                        "spark.sql.extensions",
                        "io.delta.sql.DeltaSparkSessionExtension,"
                                + "org.apache.iceberg.spark.extensions.IcebergSparkSessionExtensions")
                .config("spark.sql.catalog.spark_catalog", "org.apache.spark.sql.delta.catalog.DeltaCatalog")
                .config("spark.sql.catalog.lake", "org.apache.iceberg.spark.SparkCatalog")
                .config("spark.sql.catalog.lake.type", "hadoop")
                .config("spark.sql.catalog.lake.warehouse", args[0])
                .config("spark.sql.catalog.lake.cache-enabled", "false")
                .getOrCreate();
        BufferedReader statements = new BufferedReader(new InputStreamReader(System.in, UTF_8));
        for (String statement = statements.readLine(); statement != null; statement = statements.readLine()) {
            List<Row> rows = spark.sql(statement).collectAsList();
            replies.println(rows.isEmpty() ? "" : rows.get(0).mkString(","));
        }
        spark.stop();
    }
}
