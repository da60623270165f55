package io.varve.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.benchmarks.harness.Folders;
import io.varve.benchmarks.harness.Programs;
import io.varve.connector.maintenance.ExpiredFileReader;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowWriter;
import io.varve.row.schema.SchemaMerge;
import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import io.varve.table.retention.Retention;
import io.varve.table.retention.RetentionPolicy;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;

/** What upkeep costs when there is little to do. */
public final class MaintenanceBenchmark {
    private static final LocalDate FIRST_DAY = LocalDate.of(2020, 1, 1);
    private static final Schema ROW = SchemaMerge.withIds(
            SchemaBuilder.record("Row").fields().requiredLong("id").endRecord());
    private static final TableContext CONTEXT = TableContext.system("benchmark", Runnable::run);

    private MaintenanceBenchmark() {}

    /** Runs {@code idle}, {@code retention}, or both. It fails if a target is missed. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        List<String> parts = arguments.length == 0 ? List.of("retention", "idle") : List.of(arguments);
        if (parts.contains("retention")) {
            for (String format : List.of("directory", "delta")) {
                long small = requestsOfRetention(format, 10, 20);
                long large = requestsOfRetention(format, 1_000, 20);
                requestsOfRetention(format, 10, 200);
                require(large == small, "The requests depend on the table's size");
            }
        }
        if (parts.contains("idle")) {
            idleLake(Integer.getInteger("tables", 200));
        }
    }

    /** Removes the oldest of a table's days. */
    private static long requestsOfRetention(String format, int days, int filesPerDay) throws IOException {
        MemoryStore store = new MemoryStore();
        fill(
                open(store, format),
                days,
                filesPerDay,
                Duration.between(
                        FIRST_DAY.plusDays(1).atStartOfDay(ZoneOffset.UTC).toInstant(), Instant.now()));
        AtomicLong requests = new AtomicLong();
        Table table = open(
                store.through(new MemoryStore.Interceptor() {
                    @Override
                    public <T> T around(String operation, String path, Supplier<T> call) {
                        requests.incrementAndGet();
                        return call.get();
                    }
                }),
                format);

        Retention.Report report =
                Retention.run(table, table.state().orElseThrow(), CONTEXT, new ExpiredFileReader(), false);

        require(report.files() == filesPerDay, "Retention removed " + report.files() + " files");
        System.out.printf(
                Locale.ROOT,
                "%s table of %,d files: %,d calls of the store to remove %,d%n",
                format,
                days * filesPerDay,
                requests.get(),
                report.files());
        return requests.get();
    }

    private static void idleLake(int tables) throws IOException, InterruptedException {
        Path lake = Folders.temporary();
        try (Store store = Stores.open(lake.toString(), Map.of())) {
            for (int i = 0; i < tables; i++) {
                fill(open(store.child("table" + i), i % 2 == 0 ? "directory" : "delta"), 3, 1, Duration.ofDays(36_500));
            }
            // The least that starts Spark: a search of three files of one row.
            String[] spark = {"erase", lake + "/table0", "--where", "id < 0", "--dry-run"};
            String[] maintain = {"maintain", lake.toString()};
            // The first use of each may build it.
            cpuSeconds(maintain);
            cpuSeconds(spark);
            double idle = cpuSeconds(maintain);
            double started = cpuSeconds(spark);
            System.out.printf(
                    Locale.ROOT,
                    "maintain on %d idle tables: %.2f s of CPU; a job that starts Spark: %.2f s; ratio %.3f%n",
                    tables,
                    idle,
                    started,
                    idle / started);
            require(idle < started / 10, "An idle round takes a tenth of Spark's start or more");
        } finally {
            Folders.delete(lake);
        }
    }

    /** The user and system time of a varve command, as the shell's {@code times} gives them for its children. */
    private static double cpuSeconds(String... arguments) throws IOException, InterruptedException {
        ProcessBuilder command = new ProcessBuilder(
                        "sh",
                        "-c",
                        "\"$@\" >&2 && times",
                        "sh",
                        Programs.home().resolveSibling("varve").toString())
                .redirectError(ProcessBuilder.Redirect.INHERIT);
        command.command().addAll(List.of(arguments));
        Process process = command.start();
        String times = new String(process.getInputStream().readAllBytes(), UTF_8);
        require(process.waitFor() == 0, "varve " + arguments[0] + " failed");
        return Pattern.compile("(\\d+)m([\\d.]+)s")
                .matcher(times)
                .results()
                .mapToDouble(time -> 60 * Long.parseLong(time.group(1)) + Double.parseDouble(time.group(2)))
                .sum();
    }

    private static void fill(Table table, int days, int filesPerDay, Duration retention) throws IOException {
        Partitioning partitioning = Partitioning.parse("dt=date($timestamp)", "UTC");
        table.create(partitioning.layout("parquet"));
        table.update(state -> new Update(
                ROW,
                List.of(),
                Map.of(),
                new RetentionPolicy(Optional.of(retention), Duration.ZERO, Optional.of(Duration.ofDays(7)))
                        .properties()));
        FileEncoder encoder = FileEncoder.of(FileOptions.of(FileFormat.PARQUET), ROW);
        List<StagedFile> files = new ArrayList<>();
        for (int i = 0; i < days * filesPerDay; i++) {
            try (Staging staging = table.stage(
                            partitioning.partition("dt=" + FIRST_DAY.plusDays(i / filesPerDay), ROW),
                            FileNames.next(CONTEXT) + ".parquet");
                    RowWriter rows = encoder.open(staging.out())) {
                rows.write(ROW, new byte[] {2}, 0, 1);
                files.add(staging.finish(rows.finish().rows(), List.of()));
            }
        }
        require(
                table.commit(CommitRequest.append("", Map.of(), files)).attempt() instanceof Commit.Landed,
                "A commit was lost");
        PendingCommits.of(table).publish(pending -> true);
    }

    private static Table open(Store store, String format) {
        return Tables.format(format).open(TableLocation.of(store), Map.of(), CONTEXT);
    }

    private static void require(boolean held, String otherwise) {
        if (!held) {
            throw new IllegalStateException(otherwise);
        }
    }
}
