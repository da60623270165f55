package io.varve.benchmarks;

import io.varve.benchmarks.harness.Testbed;
import io.varve.benchmarks.upsert.Bench;
import io.varve.benchmarks.upsert.KeyScale;
import io.varve.benchmarks.upsert.Lake;
import io.varve.benchmarks.upsert.UpdatedTable;
import io.varve.benchmarks.upsert.UpdatedTable.Rival;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What keeping a table equal to its source costs a real worker, and what it costs the table's readers. */
@Command(
        name = "benchmarks/run UpsertBenchmark",
        description = "Measures write.mode=upsert on a table of random UUID keys, with updates to random rows.",
        showDefaultValues = true,
        sortOptions = false)
@SuppressWarnings("FieldCanBeFinal") // The command line sets them.
public final class UpsertBenchmark implements Callable<Integer> {
    private static final int LEAST_SIZE = 1_000;

    private enum Part {
        CPU,
        SCAN,
        LATENCY,
        SCALE
    }

    @Option(names = "--parts", split = ",", description = "The parts to run. The scan needs the updates of cpu.")
    private Set<Part> parts = EnumSet.allOf(Part.class);

    @Option(names = "--format", description = "The format of Varve's tables: ${COMPLETION-CANDIDATES}.")
    private Lake.Format format = Lake.Format.ICEBERG3;

    @Option(names = "--without", split = ",", description = "Leave out some of: ${COMPLETION-CANDIDATES}.")
    private Set<Rival> without = EnumSet.noneOf(Rival.class);

    @Option(names = "--keys", description = "The table's rows, in all parts but scale.")
    private int keys = 10_000_000;

    @Option(names = "--updates", description = "The updates of cpu and scan, of which the first two fifths warm up.")
    private int updates = 10_000_000;

    @Option(names = "--scan-limit", description = "The seconds after which a scan is given up.")
    private int scanLimit = 45;

    @Option(names = "--rate", description = "The changes a second of latency.")
    private int rate = 10_000;

    @Option(names = "--seconds", description = "How long latency sends changes.")
    private int seconds = 60;

    @Option(names = "--scale-keys", split = ",", description = "The rows of each table of scale.")
    private List<Integer> scaleKeys = List.of(5_000_000, 50_000_000);

    @Option(names = "--scale-updates", description = "The measured updates of each table of scale.")
    private int scaleUpdates = 4_000_000;

    @Option(names = "--profiles", description = "A folder for flight recordings of Varve's workers, which slow them.")
    private @Nullable Path profiles;

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    private UpsertBenchmark() {}

    public static void main(String[] args) {
        System.exit(new CommandLine(new UpsertBenchmark())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(args));
    }

    @Override
    public Integer call() throws IOException {
        if (Math.min(keys, Math.min(updates, scaleUpdates)) < LEAST_SIZE
                || scaleKeys.stream().anyMatch(count -> count < LEAST_SIZE)
                || Math.min(rate, Math.min(seconds, scanLimit)) < 1) {
            throw new CommandLine.ParameterException(
                    new CommandLine(new UpsertBenchmark()),
                    "Keys and updates must be at least " + LEAST_SIZE + ", and the other numbers at least 1");
        }
        if (profiles != null) {
            Files.createDirectories(profiles);
        }
        try (Testbed testbed = new Testbed(S3Server.start());
                Bench bench = new Bench(testbed, format, profiles)) {
            if (!Set.of(Part.SCALE).containsAll(parts)) {
                bench.run("Loading " + keys + " rows", () -> runOnOneTable(bench));
            }
            if (parts.contains(Part.SCALE)) {
                KeyScale.run(bench, scaleKeys, scaleUpdates);
            }
            return bench.hasFailed() ? 1 : 0;
        }
    }

    private void runOnOneTable(Bench bench) {
        Set<Rival> rivals = parts.contains(Part.CPU) ? EnumSet.allOf(Rival.class) : EnumSet.of(Rival.FLINK);
        rivals.removeAll(without);
        try (UpdatedTable table = new UpdatedTable(bench, keys)) {
            if (parts.contains(Part.CPU) || parts.contains(Part.SCAN)) {
                table.update(updates, rivals);
            }
            if (parts.contains(Part.SCAN)) {
                bench.run("Scanning", () -> table.scan(Duration.ofSeconds(scanLimit)));
            }
            if (parts.contains(Part.LATENCY)) {
                bench.run("Sending at a steady rate", () -> table.latency(rate, Duration.ofSeconds(seconds)));
            }
        }
    }
}
