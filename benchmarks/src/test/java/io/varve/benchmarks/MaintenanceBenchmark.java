package io.varve.benchmarks;

import static io.varve.benchmarks.Checks.require;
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
import io.varve.table.Capability;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableFormat;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import io.varve.table.retention.Retention;
import io.varve.table.retention.RetentionPolicy;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import org.apache.avro.LogicalTypes;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;

/** What upkeep costs when there is little to do. */
public final class MaintenanceBenchmark {
    private static final LocalDate FIRST_DAY = LocalDate.of(2020, 1, 1);
    private static final Schema ROW = SchemaMerge.withIds(SchemaBuilder.record("Row")
            .fields()
            .requiredLong("id")
            .requiredString("__op")
            .name("at")
            .type(LogicalTypes.timestampMicros().addToSchema(Schema.create(Schema.Type.LONG)))
            .noDefault()
            .requiredInt("__kafka_partition")
            .requiredLong("__kafka_offset")
            .endRecord());
    private static final TableContext CONTEXT = TableContext.system("benchmark", Runnable::run);

    private MaintenanceBenchmark() {}

    /** Runs {@code retention}, {@code idle} and {@code jobs}, or those named. It fails if a target is missed. */
    public static void main(String[] arguments) throws IOException, InterruptedException {
        List<String> parts = arguments.length == 0 ? List.of("retention", "idle", "jobs") : List.of(arguments);
        boolean met = !parts.contains("retention") || retention();
        Path folder = Folders.temporary();
        try {
            met &= !parts.contains("idle") || idleLake(folder.resolve("lake"), Integer.getInteger("tables", 200));
            met &= !parts.contains("jobs") || idleJobs(folder.resolve("jobs"));
        } finally {
            Folders.delete(folder);
        }
        require(met, "A target was missed");
    }

    private static boolean retention() throws IOException {
        System.out.printf(
                "%n| Calls of the store | 20 of 200 files go | 20 of 7,200 | Ratio | 200 of 2,000 |%n|---|--:|--:|--:|--:|%n");
        boolean met = true;
        for (TableFormat format : Tables.formats()) {
            long small = requestsOfRetention(format.name(), 10, 20);
            long large = requestsOfRetention(format.name(), 360, 20);
            System.out.printf(
                    Locale.ROOT,
                    "| %s | %d | %d | %.2f | %d |%n",
                    format.name(),
                    small,
                    large,
                    (double) large / small,
                    requestsOfRetention(format.name(), 10, 200));
            met &= large <= small * 1.25;
        }
        return met;
    }

    /**
     * Removes the oldest of a table's days, and then the versions that still have it, as a process that has just started.
     * The tables' other history has gone before, and their logs end alike, as they do once in each interval of checkpoints.
     */
    private static long requestsOfRetention(String format, int days, int filesPerDay) throws IOException {
        MemoryStore store = new MemoryStore();
        Table filled = open(store, format);
        fill(
                filled,
                days,
                filesPerDay,
                Duration.between(
                        FIRST_DAY.plusDays(1).atStartOfDay(ZoneOffset.UTC).toInstant(), Instant.now()));
        filled.expireHistory(Instant.now(), false);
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
        if (table.format().supports(Capability.SNAPSHOTS)) {
            table.expireHistory(Instant.now(), false);
        }
        require(report.files() == filesPerDay, "Retention removed " + report.files() + " files");
        require(
                store.list("").stream()
                                .filter(file -> FileNames.isData(file.path()) && FileNames.isOurs(file.path()))
                                .count()
                        == (days - 1L) * filesPerDay,
                "The store has the wrong files");
        return requests.get();
    }

    private static boolean idleLake(Path lake, int tables) throws IOException, InterruptedException {
        try (Store store = Stores.open(lake.toString(), Map.of())) {
            List<String> formats = List.of(
                    System.getProperty("formats", "directory,delta,iceberg").split(","));
            for (int i = 0; i < tables; i++) {
                fill(open(store.child("table" + i), formats.get(i % formats.size())), 3, 1, Duration.ofDays(36_500));
            }
        }
        double idle = medianCpuSeconds(3, "maintain", lake.toString());
        // The least that starts Spark: a search of three files of one row.
        double spark = medianCpuSeconds(1, "erase", lake + "/table0", "--where", "id < 0", "--dry-run");
        System.out.printf(
                Locale.ROOT,
                "%n| CPU seconds of maintain on %d idle tables | Of a job that starts Spark | Ratio |%n|--:|--:|--:|%n| %.2f | %.2f | %.3f |%n",
                tables,
                idle,
                spark,
                idle / spark);
        return idle < spark / 10;
    }

    private static boolean idleJobs(Path folder) throws IOException, InterruptedException {
        System.out.printf(
                "%n| CPU seconds with nothing to do | compact | materialize | compact --help |%n|---|--:|--:|--:|%n");
        boolean met = true;
        for (TableFormat format : Tables.formats()) {
            String table = folder.resolve(format.name()).toString();
            try (Store store = Stores.open(table, Map.of())) {
                fill(open(store, format.name()), 3, 1, Duration.ofDays(36_500));
            }
            double[] seconds = {
                medianCpuSeconds(3, "compact", table),
                medianCpuSeconds(3, "materialize", table, table + "-rows", "--key", "id"),
                medianCpuSeconds(3, "compact", "--help")
            };
            System.out.printf(
                    Locale.ROOT, "| %s | %.2f | %.2f | %.2f |%n", format.name(), seconds[0], seconds[1], seconds[2]);
            met &= DoubleStream.of(seconds).allMatch(cpu -> cpu < 2);
        }
        return met;
    }

    /** A first run is left out, since it may build the command or do the job's work. */
    private static double medianCpuSeconds(int runs, String... arguments) throws IOException, InterruptedException {
        cpuSeconds(arguments);
        double[] seconds = new double[runs];
        for (int run = 0; run < runs; run++) {
            seconds[run] = cpuSeconds(arguments);
        }
        Arrays.sort(seconds);
        return seconds[runs / 2];
    }

    /** The user and system time of a varve command, as the shell's {@code times} gives them for its children. */
    private static double cpuSeconds(String... arguments) throws IOException, InterruptedException {
        ProcessBuilder command = new ProcessBuilder(
                        "sh",
                        "-c",
                        "\"$@\" >/dev/null && times",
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

    /** Writes change events, one in a file, with a commit for each day. */
    private static void fill(Table table, int days, int filesPerDay, Duration retention) throws IOException {
        Partitioning levels = Partitioning.parse("dt=date(at)", "UTC");
        Partitioning partitioning = table.format().supports(Capability.HIDDEN_PARTITIONING) ? levels.hidden() : levels;
        table.create(partitioning.layout("parquet"));
        var policy = new RetentionPolicy(Optional.of(retention), Duration.ZERO, Optional.of(Duration.ofDays(7)));
        Schema schema = table.update(state -> new Update(ROW, List.of(), Map.of(), policy.properties()))
                .schema();
        FileEncoder encoder = FileEncoder.of(FileOptions.of(FileFormat.PARQUET), schema);
        for (int day = 0; day < days; day++) {
            LocalDate date = FIRST_DAY.plusDays(day);
            List<StagedFile> files = new ArrayList<>();
            for (int i = 0; i < filesPerDay; i++) {
                try (Staging staging = table.stage(
                                partitioning.partition("dt=" + date, schema), FileNames.next(CONTEXT) + ".parquet");
                        RowWriter rows = encoder.open(staging.out())) {
                    byte[] row = row((long) day * filesPerDay + i, date);
                    rows.write(ROW, row, 0, row.length);
                    files.add(staging.finish(rows.finish().rows(), List.of()));
                }
            }
            require(
                    table.commit(CommitRequest.append("", Map.of(), files)).attempt() instanceof Commit.Landed,
                    "A commit was lost");
            PendingCommits.of(table).publish(pending -> true);
        }
    }

    private static byte[] row(long id, LocalDate date) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        Encoder row = EncoderFactory.get().directBinaryEncoder(bytes, null);
        row.writeLong(id);
        row.writeString("c");
        row.writeLong(TimeUnit.DAYS.toMicros(date.toEpochDay()));
        row.writeInt(0);
        row.writeLong(id);
        return bytes.toByteArray();
    }

    private static Table open(Store store, String format) {
        return Tables.format(format).open(TableLocation.of(store), Map.of("delta.checkpoint.interval", "10"), CONTEXT);
    }
}
