package io.varve.benchmarks;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;

import io.varve.command.Units;
import io.varve.spark.data.TableAddress;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.rewrite.Compact;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.apache.commons.io.FileUtils;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Compaction of 2,000 small files against Spark's own rewrite, and one query before and after. With the argument
 * {@code memory}, the driver's memory at that number of files and at ten times as many.
 */
public final class CompactionBenchmark {
    private static final int DIRECTORIES = 20;
    private static final int ROWS_PER_FILE = 250;
    private static final Compact.Options EVERYTHING =
            new Compact.Options(null, Duration.ZERO, Duration.ZERO, null, false, false);

    private final SparkSession spark;
    private final Path scratch;

    private CompactionBenchmark(SparkSession spark, Path scratch) {
        this.spark = spark;
        this.scratch = scratch;
    }

    public static void main(String[] arguments) throws IOException {
        Path scratch = Files.createTempDirectory("varve-compaction");
        try (SparkSession spark = Sessions.local("local[*]")
                .config(
                        "spark.sql.shuffle.partitions",
                        4L * Runtime.getRuntime().availableProcessors())
                .config("spark.sql.warehouse.dir", scratch.resolve("warehouse").toString())
                // With its default, Spark would start a task to list each directory.
                .config("spark.sql.sources.parallelPartitionDiscovery.threshold", 100_000)
                .getOrCreate()) {
            CompactionBenchmark benchmark = new CompactionBenchmark(spark, scratch);
            if (List.of(arguments).contains("memory")) {
                benchmark.memory(DIRECTORIES);
                benchmark.memory(10 * DIRECTORIES);
            } else {
                // The first, small table warms the JVM up for both sides.
                benchmark.speed(1);
                benchmark.speed(DIRECTORIES);
            }
        } finally {
            FileUtils.deleteDirectory(scratch.toFile());
        }
    }

    private void speed(int directories) throws IOException {
        Path table = scratch.resolve("table" + directories);
        Path copy = scratch.resolve("copy" + directories);
        TableAddress address = SmallFiles.write(table, directories, ROWS_PER_FILE);
        String size = Units.bytes(FileUtils.sizeOfDirectory(table.toFile()));
        List<List<Row>> answers = new ArrayList<>();

        double before = seconds(() -> answers.add(query(table)));
        double theirs = seconds(() -> spark.read()
                .parquet(table.toString())
                .repartition(col("dt"))
                .write()
                .partitionBy("dt")
                .parquet(copy.toString()));
        double ours = seconds(() -> compact(address, line -> {}));
        double after = seconds(() -> answers.add(query(table)));

        if (!answers.get(0).equals(answers.get(1))
                || address.open().snapshot("").files().size() != directories) {
            throw new IllegalStateException("The compacted table is wrong");
        }
        System.out.printf(
                Locale.ROOT,
                "%,d files, %s: Spark %.2f s, compact %.2f s (%.1f times); query %.2f s, then %.2f s (%.1f times)%n",
                directories * SmallFiles.COMMITS,
                size,
                theirs,
                ours,
                theirs / ours,
                before,
                after,
                before / after);
    }

    /** The job reports progress between its waves of tasks, so what the heap then holds is the driver's. */
    private void memory(int directories) throws IOException {
        TableAddress address = SmallFiles.write(scratch.resolve("memory" + directories), directories, 10);
        long idle = liveHeap();
        AtomicLong most = new AtomicLong();
        double time = seconds(() -> compact(address, line -> most.accumulateAndGet(liveHeap(), Math::max)));
        System.out.printf(
                Locale.ROOT,
                "%,d files: the driver's live heap is %s idle and at most %s in the job, which took %.1f s%n",
                directories * SmallFiles.COMMITS,
                Units.bytes(idle),
                Units.bytes(most.get()),
                time);
    }

    private void compact(TableAddress address, Consumer<String> progress) {
        new Compact(new JobContext(() -> spark, TableAddress::open, progress), address, EVERYTHING).run();
    }

    private List<Row> query(Path table) {
        return spark.read()
                .parquet(table.toString())
                .where("paid")
                .groupBy("country")
                .agg(expr("count(*)"), expr("sum(id)"), expr("max(amount)"))
                .orderBy("country")
                .collectAsList();
    }

    private static long liveHeap() {
        ManagementFactory.getMemoryMXBean().gc();
        return ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed();
    }

    private static double seconds(Runnable work) {
        long start = System.nanoTime();
        work.run();
        return (System.nanoTime() - start) / 1e9;
    }
}
