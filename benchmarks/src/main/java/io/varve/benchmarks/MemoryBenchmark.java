package io.varve.benchmarks;

import io.varve.benchmarks.harness.Backlog;
import io.varve.benchmarks.harness.MeteredWorker;
import io.varve.benchmarks.harness.Testbed;
import io.varve.benchmarks.harness.Usage;
import io.varve.benchmarks.harness.Workload;
import io.varve.embedded.Wait;
import io.varve.testkit.S3Server;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What one task does on a small heap with many directories, many tables, a long backlog and large records. */
@Command(
        name = "benchmarks/run MemoryBenchmark",
        description = "Lands hard backlogs with one task, on a worker that ends if its 512 MiB heap runs out.",
        showDefaultValues = true)
@SuppressWarnings("FieldCanBeFinal") // The command line sets them.
public final class MemoryBenchmark implements Callable<Integer> {
    private static final long MIB = 1 << 20;
    private static final long HEAP_MIB = 512;
    private static final long SAMPLE_EVERY_MS = 1_500;
    private static final int PARTITIONS = 4;
    private static final int BULKY_BYTES = 4096;

    /** A thirtieth of Kafka's default. A poll that comes later than this puts the task out of its group. */
    private static final String LONGEST_POLL_MS = "10000";

    private enum Case {
        DIRECTORIES,
        TABLES,
        BACKLOG,
        SLOW_STORE,
        LARGE_RECORDS
    }

    @Option(names = "--cases", split = ",", description = "The cases to run.")
    private List<Case> cases = List.of(Case.values());

    @Option(names = "--minio", description = "Use MinIO from $VARVE_TOOLS in place of s3proxy.")
    private boolean minio;

    @Option(
            names = "--small-volume",
            paramLabel = "FOLDER",
            description = "A folder on a volume of 5 MiB. Without it, buffer.disk.bytes stands in for one.")
    private @Nullable Path smallVolume;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    private MemoryBenchmark() {}

    public static void main(String[] args) {
        System.exit(new CommandLine(new MemoryBenchmark())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(args));
    }

    @Override
    public Integer call() {
        try (Testbed testbed = new Testbed(minio ? S3Server.minio() : S3Server.start());
                MeteredWorker worker = testbed.startWorker(HEAP_MIB + "m", builder -> {})) {
            Bench bench = new Bench(testbed, worker);
            System.out.println(
                    "| Case | Records | MiB in | Files | Seconds | Worker CPU s | Live heap MiB | Slow polls |");
            System.out.println("|---|--:|--:|--:|--:|--:|--:|--:|");
            bench.land(
                    "Warm-up", List.of(bench.fill(Workload.directories(100), 500_000)), Map.of("partition.by", "shop"));
            if (cases.contains(Case.DIRECTORIES)) {
                directories(bench);
            }
            if (cases.contains(Case.TABLES)) {
                tables(bench);
            }
            if (cases.contains(Case.BACKLOG) || cases.contains(Case.SLOW_STORE)) {
                backlog(bench);
            }
            if (cases.contains(Case.LARGE_RECORDS)) {
                largeRecords(bench);
            }
        }
        return 0;
    }

    /** Enough records to fill the buffer, all in one commit. */
    private static void directories(Bench bench) {
        long records = 2_000_000;
        for (int count : List.of(1_000, 10_000)) {
            bench.land(
                    count + " directories, one commit",
                    List.of(bench.fill(Workload.directories(count), records)),
                    Map.of("partition.by", "shop", "commit.records", "" + records, "commit.interval.ms", "1h"));
        }
    }

    private static void tables(Bench bench) {
        List<Backlog> topics = IntStream.range(0, 300)
                .mapToObj(table -> bench.fill(Workload.events(), 5_000))
                .toList();
        bench.land("300 tables, a commit every 30 s", topics, Map.of("commit.interval.ms", "30s"));
    }

    private void backlog(Bench bench) {
        Workload workload = Workload.bulky(BULKY_BYTES);
        long heapful = HEAP_MIB * MIB / BULKY_BYTES;
        Backlog backlog = bench.fill(workload, 10 * heapful);
        if (cases.contains(Case.BACKLOG)) {
            // The count ends the last batch, so that no case waits for a timer. The small backlog also gets several
            // commits, since the heap is fullest while one batch is written and the next one fills.
            Map<String, String> settings = Map.of("commit.records", "" + heapful / 4);
            // Ten runs get as many samples of the heap as the one that is ten times as long.
            bench.landOften(10, "A backlog as large as the heap", List.of(bench.fill(workload, heapful)), settings);
            bench.land("Ten times the heap", List.of(backlog), settings);
        }
        if (cases.contains(Case.SLOW_STORE)) {
            bench.testbed.relay().slowTo(Duration.ofMillis(100), 8 * MIB);
            bench.land("Ten times the heap, slow store", List.of(backlog), Map.of("commit.records", "" + heapful));
            bench.land(
                    "The same, 5 MiB of temp space",
                    List.of(backlog),
                    smallVolume == null
                            ? Map.of("buffer.disk.bytes", "5MiB")
                            : Map.of("buffer.dir", smallVolume.toAbsolutePath().toString()));
            bench.testbed.relay().slowTo(Duration.ZERO, Long.MAX_VALUE);
        }
    }

    private static void largeRecords(Bench bench) {
        bench.land(
                "Records of 20 MB",
                List.of(bench.fill(Workload.bulky(20_000_000), 12)),
                Map.of("commit.records", "12"));
        bench.land(
                "One record of 20 MB in each of 40 tables",
                IntStream.range(0, 40)
                        .mapToObj(table -> bench.fill(Workload.bulky(20_000_000), 1))
                        .toList(),
                Map.of("commit.records", "1"));
        bench.refuse("A record of 70 MB", bench.fill(Workload.bulky(70_000_000), 1));
    }

    private record Run(Usage usage, long files, long liveHeap, long slowPolls) {}

    private static final class Bench {
        private final Testbed testbed;
        private final MeteredWorker worker;
        private int names;

        Bench(Testbed testbed, MeteredWorker worker) {
            this.testbed = testbed;
            this.worker = worker;
        }

        Backlog fill(Workload workload, long records) {
            return testbed.fill("topic-" + ++names, records > 10_000 ? PARTITIONS : 1, workload, records);
        }

        void land(String label, List<Backlog> topics, Map<String, String> settings) {
            landOften(1, label, topics, settings);
        }

        /** Prints a row with the runs' mean time and CPU, and the most files and heap that any had. */
        void landOften(int times, String label, List<Backlog> topics, Map<String, String> settings) {
            List<Run> runs = IntStream.range(0, times)
                    .mapToObj(run -> measure(topics, settings))
                    .toList();
            System.out.printf(
                    Locale.ROOT,
                    "| %s | %,d | %,d | %,d | %.1f | %.1f | %d | %d |%n",
                    label,
                    topics.stream().mapToLong(Backlog::records).sum(),
                    topics.stream().mapToLong(Backlog::bytes).sum() / MIB,
                    runs.stream().mapToLong(Run::files).max().orElseThrow(),
                    runs.stream().mapToDouble(run -> run.usage().seconds()).sum() / times,
                    runs.stream().mapToDouble(run -> run.usage().cpuSeconds()).sum() / times,
                    runs.stream().mapToLong(Run::liveHeap).max().orElseThrow() / MIB,
                    runs.stream().mapToLong(Run::slowPolls).sum());
        }

        /** Lands the topics with one connector, and checks each one's table. */
        private Run measure(List<Backlog> topics, Map<String, String> settings) {
            long records = topics.stream().mapToLong(Backlog::records).sum();
            long slowPolls = slowPolls();
            MeteredWorker.Meter meter = worker.meter();
            String connector = start(topics, settings);
            long liveHeap = mostLiveHeapUntil(
                    CompletableFuture.runAsync(() -> testbed.awaitCommitted(worker, connector, records)));
            Usage usage = meter.stop();
            worker.api().delete(connector);
            long files = topics.stream()
                    .mapToLong(topic -> testbed.check(connector + "/" + topic.topic(), topic)
                            .files())
                    .sum();
            return new Run(usage, files, liveHeap, slowPolls() - slowPolls);
        }

        /** The heap after a young collection also holds old garbage, so this runs full ones. */
        private long mostLiveHeapUntil(CompletableFuture<Void> done) {
            long most = 0;
            while (!done.isDone()) {
                most = Math.max(most, worker.liveHeapBytes());
                Wait.result(done.copy().completeOnTimeout(null, SAMPLE_EVERY_MS, TimeUnit.MILLISECONDS));
            }
            done.join();
            return most;
        }

        void refuse(String label, Backlog topic) {
            long start = System.nanoTime();
            String connector = start(List.of(topic), Map.of());
            Wait.until("the refusal", () -> worker.api().failure(connector).isPresent());
            String cause = worker.api()
                    .failure(connector)
                    .orElseThrow()
                    .lines()
                    .filter(line -> line.contains("Cannot write the record"))
                    .findFirst()
                    .orElseThrow();
            System.out.printf(Locale.ROOT, "%n%s, after %.1f s: %s%n", label, (System.nanoTime() - start) / 1e9, cause);
        }

        private String start(List<Backlog> topics, Map<String, String> settings) {
            String connector = "sink-" + ++names;
            Map<String, String> config = new HashMap<>(testbed.lake(connector));
            config.put("connector.class", "io.varve.connector.VarveSinkConnector");
            config.put(
                    "topics",
                    String.join(",", topics.stream().map(Backlog::topic).toList()));
            config.put("partition.by", "");
            config.put("commit.interval.ms", settings.containsKey("commit.records") ? "1h" : "3s");
            config.put("consumer.override.max.poll.interval.ms", LONGEST_POLL_MS);
            config.putAll(settings);
            worker.api().put(connector, config);
            return connector;
        }

        private long slowPolls() {
            return worker.log()
                    .lines()
                    .filter(line -> line.contains("poll timeout has expired"))
                    .count();
        }
    }
}
