package io.varve.benchmarks;

import io.varve.row.schema.SchemaMerge;
import io.varve.spark.codec.AvroTypes;
import io.varve.spark.data.Commits;
import io.varve.spark.data.FrameWriter;
import io.varve.spark.data.RunTag;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.StagedFile;
import io.varve.table.layout.Partitioning;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.apache.avro.Schema;
import org.apache.spark.network.util.JavaUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * {@code format("varve")} against Spark's own Parquet reader, on the same files and one core. It prints the median wall
 * time of interleaved rounds. The one argument is the number of rows.
 */
public final class SourceBenchmark {
    private static final int WARM_UP_ROUNDS = 1;
    private static final int ROUNDS = 3;

    private SourceBenchmark() {}

    public static void main(String[] arguments) throws IOException, InterruptedException {
        int rows = arguments.length > 0 ? Integer.parseInt(arguments[0]) : 2_000_000;
        SparkSession spark = Sessions.local("local[1]").getOrCreate();
        Path directory = Files.createTempDirectory("varve-source");
        try {
            write(
                    spark.range(0, rows, 1, 10)
                            .selectExpr(AvroFunctionsBenchmark.EVENT + " AS e")
                            .select("e.*"),
                    directory);
            measure(spark, directory, "all columns", events -> events);
            measure(spark, directory, "two columns", events -> events.select("user_id", "price"));
            measure(spark, directory, "one id", events -> events.where("id = 12345"));
        } finally {
            spark.stop();
            JavaUtils.deleteRecursively(directory.toFile());
        }
    }

    private static void write(Dataset<Row> events, Path directory) {
        TableAddress address = TableAddress.of(directory.toString(), "directory", Map.of());
        Table table = address.open();
        table.create(Partitioning.parse("", "UTC").layout("parquet"));
        Schema schema = SchemaMerge.withIds(AvroTypes.of(events.schema()));
        TableState state = table.update(now -> Update.ofSchema(schema, List.of()));
        List<StagedFile> files =
                FrameWriter.stage(events, TableShape.of(address, state, schema), RunTag.create(), false);
        Commits.rewrite(table, CommitRequest.replace(new RemovedFiles(state.version(), List.of()), files));
    }

    private static void measure(SparkSession spark, Path directory, String name, UnaryOperator<Dataset<Row>> query) {
        Map<String, List<Long>> times = new TreeMap<>();
        for (int round = 0; round < WARM_UP_ROUNDS + ROUNDS; round++) {
            for (String format : List.of("parquet", "varve")) {
                long start = System.nanoTime();
                query.apply(spark.read().format(format).load(directory.toString()))
                        .write()
                        .format("noop")
                        .mode("overwrite")
                        .save();
                times.computeIfAbsent(format, key -> new ArrayList<>()).add((System.nanoTime() - start) / 1_000_000);
            }
        }
        times.forEach((format, all) -> System.out.printf(
                "%-12s %-8s %5d ms%n",
                name,
                format,
                all.stream().skip(WARM_UP_ROUNDS).sorted().toList().get(ROUNDS / 2)));
    }
}
