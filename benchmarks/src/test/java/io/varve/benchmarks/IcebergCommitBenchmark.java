package io.varve.benchmarks;

import io.varve.row.schema.SchemaMerge;
import io.varve.row.type.ColumnStats;
import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.FileNames;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;

/**
 * What a commit to an Iceberg table costs as the table ages, and as tasks crowd it. The table has no catalog, and its
 * store is in memory.
 */
public final class IcebergCommitBenchmark {
    private static final List<String> COLUMNS =
            IntStream.range(0, 10).mapToObj(number -> "c" + number).toList();

    /** Small manifests are merged once in so many commits, so each measurement includes a merge. */
    private static final int WINDOW = 100;

    /** All manifests are merged once in so many commits, and the old table's measurement includes that too. */
    private static final int LONG_WINDOW = 2_000;

    private static final int YOUNG_TABLES = 5;

    private static final Duration BETWEEN_COMMITS = Duration.ofMinutes(1);
    private static final int COMMITS_BETWEEN_EXPIRIES = 5;
    private static final int TASKS = 16;
    private static final int COMMITS_OF_A_TASK = 2;
    private static final Duration LATENCY = Duration.ofMillis(30);

    private IcebergCommitBenchmark() {}

    /** Runs {@code age}, {@code tasks}, or both. {@code -Dsnapshots=N} sets the age of the old table. */
    public static void main(String[] arguments) {
        List<String> parts = arguments.length == 0 ? List.of("age", "tasks") : List.of(arguments);
        if (parts.contains("age")) {
            compareAges(Integer.getInteger("snapshots", 10_000));
        }
        if (parts.contains("tasks")) {
            System.out.println("| Tasks | Commits landed | Attempts a commit | Most attempts | Commits a second |");
            System.out.println("|---|---|---|---|---|");
            crowd(1);
            crowd(TASKS);
        }
    }

    private static void compareAges(int snapshots) {
        // The old table goes first, so that the young one is measured with compiled code too.
        AgeingTable old = new AgeingTable(true);
        int window = Math.min(LONG_WINDOW, snapshots / 2);
        old.commit(snapshots - window / 2);
        Cost ofOld = old.commit(window);
        List<Cost> costs = new ArrayList<>();
        for (int round = 0; round < YOUNG_TABLES; round++) {
            AgeingTable young = new AgeingTable(true);
            young.commit(WINDOW);
            costs.add(young.commit(WINDOW));
        }
        costs.sort(Comparator.comparingDouble(Cost::cpuMs));
        Cost ofYoung = costs.get(YOUNG_TABLES / 2);
        System.out.println(
                "| Snapshots committed | Metadata files | Requests a commit | KB written | CPU ms | CPU ratio |");
        System.out.println("|---|---|---|---|---|---|");
        ofYoung.print(Integer.toString(WINDOW), ofYoung);
        ofOld.print(String.format(Locale.ROOT, "%,d", snapshots), ofYoung);

        AgeingTable unexpired = new AgeingTable(false);
        unexpired.commit(snapshots / 10);
        unexpired.commit(WINDOW).print(String.format(Locale.ROOT, "%,d, none expired", snapshots / 10), ofYoung);
        System.out.println();
    }

    /** The mean of some commits, with their share of snapshot expiry. */
    private record Cost(int metadataFiles, double requests, double kilobytes, double cpuMs) {
        void print(String table, Cost baseline) {
            System.out.printf(
                    Locale.ROOT,
                    "| %s | %d | %.1f | %.0f | %.1f | %.2f |%n",
                    table,
                    metadataFiles,
                    requests,
                    kilobytes,
                    cpuMs,
                    cpuMs / baseline.cpuMs);
        }
    }

    /** One task's table, on a clock that moves on with each commit. */
    private static final class AgeingTable implements MemoryStore.Interceptor, InstantSource {
        private final MemoryStore store = new MemoryStore();
        private final boolean expires;
        private final Writer writer;
        private Instant now = Instant.parse("2026-01-01T00:00:00Z");
        private long requests;
        private long bytes;

        AgeingTable(boolean expires) {
            this.expires = expires;
            var context =
                    new TableContext("benchmark", withZone(ZoneOffset.UTC), new Random(1), ms -> {}, Runnable::run);
            writer = new Writer(store.through(this), context, 0).create(1);
        }

        Cost commit(int commits) {
            requests = 0;
            bytes = 0;
            long cpuBefore = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
            for (int commit = 1; commit <= commits; commit++) {
                now = now.plus(BETWEEN_COMMITS);
                writer.commit();
                if (expires && commit % COMMITS_BETWEEN_EXPIRIES == 0) {
                    Table table = writer.table;
                    table.expireHistory(
                            now.minus(table.defaultHistoryRetention().orElseThrow()), false);
                }
            }
            long cpu = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - cpuBefore;
            return new Cost(
                    store.list("metadata").size(),
                    (double) requests / commits,
                    bytes / 1e3 / commits,
                    cpu / 1e6 / commits);
        }

        @Override
        public Instant instant() {
            return now;
        }

        @Override
        public <T> T around(String operation, String path, Supplier<T> call) {
            T answer = call.get();
            requests++;
            if (operation.equals("create") || operation.equals("replace")) {
                bytes += store.stat(path).orElseThrow().bytes();
            }
            return answer;
        }
    }

    /** The tasks start at the same moment, and each commits again as soon as it can. */
    private static void crowd(int tasks) {
        MemoryStore store = new MemoryStore();
        TableContext context = TableContext.system("benchmark", Runnable::run);
        Table table = new Writer(store, context, 0).create(tasks).table;
        long start = System.nanoTime();
        IntSummaryStatistics attempts = IntStream.range(0, tasks)
                .mapToObj(task -> CompletableFuture.supplyAsync(
                        () -> attemptsOfEachCommit(store, context, task), work -> new Thread(work).start()))
                .toList()
                .stream()
                .flatMap(task -> task.join().stream())
                .mapToInt(Integer::intValue)
                .summaryStatistics();
        double seconds = (System.nanoTime() - start) / 1e9;
        System.out.printf(
                Locale.ROOT,
                "| %d | %d of %d | %.1f | %d | %.1f |%n",
                tasks,
                table.snapshot("").files().size(),
                tasks * COMMITS_OF_A_TASK,
                attempts.getAverage(),
                attempts.getMax(),
                attempts.getCount() / seconds);
    }

    private static List<Integer> attemptsOfEachCommit(MemoryStore store, TableContext context, int task) {
        Distance distance = new Distance();
        Writer writer = new Writer(store.through(distance), context, task);
        List<Integer> attempts = new ArrayList<>();
        for (int commit = 0; commit < COMMITS_OF_A_TASK; commit++) {
            distance.attempts = 0;
            writer.commit();
            attempts.add(distance.attempts);
        }
        return attempts;
    }

    /** Delays one task's requests, and counts its attempts, each of which writes one manifest list. */
    private static final class Distance implements MemoryStore.Interceptor {
        private int attempts;

        @Override
        public <T> T around(String operation, String path, Supplier<T> call) {
            T answer = Latency.around(LATENCY, call);
            if (operation.equals("replace") && path.startsWith("metadata/snap-")) {
                attempts++;
            }
            return answer;
        }
    }

    /** Commits one Kafka partition's records, in a file each that has bounds for every column. */
    private static final class Writer {
        private final Table table;
        private final TableContext context;
        private final SourcePartition partition;
        private long offset;

        Writer(Store store, TableContext context, int partition) {
            this.table = Tables.format("iceberg").open(TableLocation.of(store), Map.of(), context);
            this.context = context;
            this.partition = new SourcePartition("", "events", partition);
        }

        Writer create(int partitions) {
            table.create(new Layout("parquet", "", "UTC"));
            SchemaBuilder.FieldAssembler<Schema> fields =
                    SchemaBuilder.record("row").fields();
            COLUMNS.forEach(fields::requiredLong);
            Schema schema = SchemaMerge.withIds(fields.endRecord());
            table.update(state -> Update.ofSchema(schema, List.of()));
            for (int number = 0; number < partitions; number++) {
                SourcePartition source = new SourcePartition("", "events", number);
                table.update(state -> Update.ofSources(
                        Map.of(source, state.progress(source).movedTo(0).withOwner("sink"))));
            }
            return this;
        }

        void commit() {
            OffsetRange range = new OffsetRange(offset, offset, offset + 1, 0, 0, Progress.NONE);
            Commit.Outcome outcome = table.commit(
                            CommitRequest.append("sink", Map.of(partition, range), List.of(stage())))
                    .attempt();
            if (!(outcome instanceof Commit.Landed)) {
                throw new IllegalStateException("A commit was lost: " + outcome);
            }
            offset++;
        }

        private StagedFile stage() {
            List<ColumnStats> bounds = COLUMNS.stream()
                    .map(column -> new ColumnStats(
                            List.of(column),
                            0,
                            offset,
                            offset + context.random().nextInt(1 << 30)))
                    .toList();
            try (Staging staging = table.stage(PartitionValues.NONE, FileNames.next(context) + ".parquet")) {
                staging.out().write(0);
                return staging.finish(1, bounds);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
