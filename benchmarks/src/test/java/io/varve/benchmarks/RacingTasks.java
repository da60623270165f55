package io.varve.benchmarks;

import io.varve.row.schema.SchemaMerge;
import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.PendingCommits;
import io.varve.table.Requests;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.Staging;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Phaser;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;

/** How evenly twelve tasks that share nothing but a distant table get their commits through. */
final class RacingTasks {
    private static final int TASKS = 12;
    private static final int COMMITS = Integer.getInteger("commits", 6);
    private static final Duration LATENCY = Duration.ofMillis(65);
    private static final double TARGET = 3;
    private static final String OWNER = "sink";
    private static final Schema ROW = SchemaMerge.withIds(
            SchemaBuilder.record("Row").fields().requiredLong("id").endRecord());

    private final String format;
    private final boolean aligned;
    private final ExecutorService threads;
    private final MemoryStore store = new MemoryStore();
    private final AtomicLong requests = new AtomicLong();
    private final Phaser round = new Phaser(TASKS);

    /** @param aligned whether all tasks start each commit together; otherwise each starts its next as its last ends */
    private RacingTasks(String format, boolean aligned, ExecutorService threads) {
        this.format = format;
        this.aligned = aligned;
        this.threads = threads;
    }

    /** Runs all cases at once, since they mostly wait. Returns whether each met the target. */
    static boolean run() {
        System.out.printf(
                "%n| %d tasks, %d ms a request | Format | Median, s | Slowest, s | Ratio | Requests a commit |%n|---|---|--:|--:|--:|--:|%n",
                TASKS, LATENCY.toMillis());
        ExecutorService threads = Executors.newCachedThreadPool();
        try {
            List<RacingTasks> cases = Tables.formats().stream()
                    .flatMap(format ->
                            Stream.of(false, true).map(aligned -> new RacingTasks(format.name(), aligned, threads)))
                    .toList();
            cases.forEach(RacingTasks::createTable);
            return !Requests.map(threads, cases, RacingTasks::measure).contains(false);
        } finally {
            threads.shutdownNow();
        }
    }

    /** It also commits once, so that no measured commit loads the format's classes. */
    private void createTable() {
        Table table = open(store);
        table.create(new Layout("parquet", "", "UTC"));
        Map<SourcePartition, Progress> sources = IntStream.rangeClosed(0, TASKS)
                .boxed()
                .collect(Collectors.toMap(RacingTasks::source, task -> Progress.UNKNOWN.withOwner(OWNER)));
        table.update(state -> new Update(ROW, List.of(), sources, Map.of()));
        commit(table, TASKS, 0);
    }

    private boolean measure() {
        double[] seconds = Requests.map(
                        threads, IntStream.range(0, TASKS).boxed().toList(), this::runTask)
                .stream()
                .flatMapToDouble(DoubleStream::of)
                .sorted()
                .toArray();
        if (open(store).snapshot("").files().size() != seconds.length + 1) {
            throw new IllegalStateException("The " + format + " table lacks a committed file");
        }
        double median = seconds[seconds.length / 2];
        double slowest = seconds[seconds.length - 1];
        System.out.printf(
                Locale.ROOT,
                "| %s | %s | %.2f | %.2f | %.2f | %.0f |%n",
                aligned ? "all at the same moment" : "back to back",
                format,
                median,
                slowest,
                slowest / median,
                (double) requests.get() / seconds.length);
        return slowest <= TARGET * median;
    }

    private double[] runTask(int task) {
        Table table = open(store.through(new MemoryStore.Interceptor() {
            @Override
            public <T> T around(String operation, String path, Supplier<T> call) {
                requests.incrementAndGet();
                return Latency.around(LATENCY, call);
            }
        }));
        double[] seconds = new double[COMMITS];
        try {
            for (int offset = 0; offset < COMMITS; offset++) {
                if (aligned) {
                    round.arriveAndAwaitAdvance();
                }
                long start = System.nanoTime();
                commit(table, task, offset);
                seconds[offset] = (System.nanoTime() - start) / 1e9;
            }
        } finally {
            round.arriveAndDeregister();
        }
        return seconds;
    }

    /** Stages, commits and publishes one file, whose content nothing reads. */
    private static void commit(Table table, int task, long offset) {
        OffsetRange range = new OffsetRange(offset == 0 ? Progress.NONE : offset, offset, offset + 1, 0, 0, 0);
        try (Staging staging = table.stage(PartitionValues.NONE, UUID.randomUUID() + ".parquet")) {
            Commit.Outcome outcome = table.commit(CommitRequest.append(
                            OWNER, Map.of(source(task), range), List.of(staging.finish(1, List.of()))))
                    .attempt();
            if (!(outcome instanceof Commit.Landed landed)) {
                throw new IllegalStateException("A commit was lost: " + outcome);
            }
            PendingCommits.of(table).publish(pending -> pending.version() == landed.version());
        }
    }

    private Table open(Store through) {
        return Tables.format(format)
                .open(TableLocation.of(through), Map.of(), TableContext.system("benchmark", threads));
    }

    private static SourcePartition source(int task) {
        return new SourcePartition("", "events", task);
    }
}
