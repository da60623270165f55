package io.varve.benchmarks;

import io.varve.benchmarks.harness.Backlog;
import io.varve.benchmarks.harness.Programs;
import io.varve.benchmarks.harness.Testbed;
import io.varve.benchmarks.harness.Workload;
import io.varve.embedded.Wait;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What landing a record costs a real worker, for each sink, workload and format. See docs/benchmarks.md. */
@Command(
        name = "benchmarks/run WorkerBenchmark",
        description = "Measures what a worker spends to land a backlog in S3, with each sink in turn.",
        showDefaultValues = true,
        sortOptions = false)
@SuppressWarnings("FieldCanBeFinal") // The command line sets them.
public final class WorkerBenchmark implements Callable<Integer> {
    private static final int PARTITIONS = 4;

    private enum Load {
        EVENTS,
        ENVELOPES,
        WIDE,
        DIRECTORIES
    }

    private enum Format {
        PARQUET,
        AVRO
    }

    private enum Builtin {
        FLOOR,
        VARVE,
        ICEBERG
    }

    @Option(names = "--workloads", split = ",", description = "The workloads to run.")
    private List<Load> workloads = List.of(Load.values());

    @Option(names = "--formats", split = ",", description = "The formats to write.")
    private List<Format> formats = List.of(Format.values());

    @Option(names = "--sinks", split = ",", description = "Which of the built-in sinks to run.")
    private List<Builtin> sinks = List.of(Builtin.values());

    @Option(
            names = "--sink",
            paramLabel = "CONFIG=FOLDER",
            description = "Another sink: NAME.properties, like those in benchmarks/sinks, and its plugin's folder.")
    private Map<Path, Path> others = new LinkedHashMap<>();

    @Option(names = "--records", description = "The size of each backlog, which is rounded up to whole commits.")
    private long records = 3_000_000;

    @Option(names = "--warm-up-commits", description = "The size of the warm-up, in commits.")
    private int warmUpCommits = 3;

    @Option(names = "--rounds", description = "How often each sink lands a backlog. With 0, only the report is made.")
    private int rounds = 3;

    @Option(names = "--heap", description = "The heap of each worker.")
    private String heap = "1g";

    @Option(names = "--minio", description = "Use MinIO from $VARVE_TOOLS in place of s3proxy.")
    private boolean minio;

    @Option(names = "--profile", description = "Make a flight recording of each round, which slows it.")
    private boolean profile;

    @Option(names = "--append", description = "Add to the results that are in the folder.")
    private boolean append;

    @Option(names = "--out", description = "The folder for results.csv, results.md, cpu.svg and recordings.")
    private Path out = Programs.home().resolve("target/results");

    @Option(
            names = {"-h", "--help"},
            usageHelp = true,
            description = "Show this help.")
    boolean help;

    private boolean failed;

    private WorkerBenchmark() {}

    public static void main(String[] args) {
        System.exit(new CommandLine(new WorkerBenchmark())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(args));
    }

    @Override
    public Integer call() throws IOException {
        if (records < 1 || warmUpCommits < 1) {
            throw refusal("--records and --warm-up-commits must be at least 1");
        }
        Files.createDirectories(out);
        if (!Files.exists(csv()) || (!append && rounds > 0)) {
            Files.writeString(csv(), Result.HEADER + "\n");
        }
        if (rounds > 0) {
            checkOthers();
            try (Testbed testbed = new Testbed(minio ? S3Server.minio() : S3Server.start())) {
                List<Contender> contenders = contenders(testbed.directory());
                for (Load load : workloads) {
                    run(testbed, load, contenders);
                }
            }
        }
        Map<String, List<Series>> results = Series.group(
                Files.readAllLines(csv()).stream().skip(1).map(Result::parse).toList());
        String tables = ResultTables.of(results);
        Files.writeString(out.resolve("results.md"), tables);
        Files.writeString(out.resolve("cpu.svg"), ResultChart.of(results));
        System.out.print(tables);
        say("The table, the chart and each round's figures are in " + out);
        return failed ? 1 : 0;
    }

    private void checkOthers() {
        others.forEach((config, folder) -> {
            if (!Files.isRegularFile(config) || !Files.isDirectory(folder)) {
                throw refusal("--sink needs a file and a folder, which " + config + " and " + folder + " are not");
            }
            if (!sinkName(config).matches("(?!(floor|varve|iceberg)$)\\w[\\w-]*")) {
                throw refusal(
                        "Rename " + config + ": it names the sink, so use letters and digits, and no built-in name");
            }
        });
    }

    private List<Contender> contenders(Path scratch) throws IOException {
        List<Contender> contenders = new ArrayList<>();
        for (Builtin sink : sinks) {
            Path template = Programs.home().resolve("sinks").resolve(name(sink) + ".properties");
            contenders.add(
                    new Contender(name(sink), template, sink == Builtin.ICEBERG ? Programs.peer(name(sink)) : null));
        }
        for (Map.Entry<Path, Path> other : others.entrySet()) {
            String name = sinkName(other.getKey());
            Path pluginPath = Files.createDirectory(scratch.resolve("plugin-" + name));
            Files.createSymbolicLink(pluginPath.resolve(name), other.getValue().toAbsolutePath());
            contenders.add(new Contender(name, other.getKey(), pluginPath));
        }
        return contenders;
    }

    private void run(Testbed testbed, Load load, List<Contender> contenders) throws IOException {
        Workload workload = switch (load) {
            case EVENTS -> Workload.events();
            case ENVELOPES -> Workload.envelopes();
            case WIDE -> Workload.wide();
            case DIRECTORIES -> Workload.directories(1_000);
        };
        String name = name(load);
        // Wide rows are ten times the size, and would reach Varve's commit.bytes first.
        long commit = Math.min(load == Load.WIDE ? 100_000 : 1_000_000, records);
        Backlog backlog = testbed.fill(name, PARTITIONS, workload, commit * warmUpCommits);
        say(name + ": records of " + backlog.bytes() / backlog.records() + " bytes");
        List<Entrant> entrants = new ArrayList<>();
        try {
            for (Contender sink : contenders) {
                for (String format : sink.isFloor()
                        ? List.of("")
                        : formats.stream().map(WorkerBenchmark::name).toList()) {
                    Entrant entrant = new Entrant(testbed, sink, name, format, heap);
                    entrants.add(entrant);
                    warmUp(entrant, backlog, commit, entrants);
                }
            }
            for (int round = 0; round < rounds; round++) {
                backlog = testbed.fillAfter(backlog, (records + commit - 1) / commit * commit);
                for (Entrant entrant : List.copyOf(entrants)) {
                    measure(entrant, backlog, entrants);
                }
            }
        } finally {
            entrants.forEach(Entrant::close);
        }
        Wait.result(testbed.broker().admin().deleteTopics(List.of(name)).all());
    }

    private void warmUp(Entrant entrant, Backlog backlog, long commit, List<Entrant> entrants) {
        try {
            entrant.warmUp(backlog, commit);
            say(entrant + ": warm");
        } catch (RuntimeException e) {
            drop(entrant, e, entrants);
        }
    }

    private void measure(Entrant entrant, Backlog backlog, List<Entrant> entrants) throws IOException {
        try {
            Result result = entrant.run(backlog, profile ? out : null);
            Files.writeString(csv(), result.line() + "\n", StandardOpenOption.APPEND);
            say(String.format(Locale.ROOT, "%s: %.2f CPU seconds a million; checked", entrant, result.cost()));
        } catch (RuntimeException e) {
            drop(entrant, e, entrants);
        }
    }

    /** One sink's failure, such as running out of heap, does not end the others' rounds. */
    private void drop(Entrant entrant, RuntimeException cause, List<Entrant> entrants) {
        say(entrant + " FAILED: " + cause + "\nIts worker's log ends with:\n" + entrant.lastWords());
        entrants.remove(entrant);
        entrant.close();
        failed = true;
    }

    private Path csv() {
        return out.resolve("results.csv");
    }

    private CommandLine.ParameterException refusal(String message) {
        return new CommandLine.ParameterException(new CommandLine(new WorkerBenchmark()), message);
    }

    private static String sinkName(Path config) {
        return config.getFileName().toString().replaceFirst("\\.[^.]*$", "");
    }

    private static String name(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT);
    }

    private static void say(String progress) {
        System.err.printf("%tT %s%n", LocalTime.now(ZoneOffset.UTC), progress);
    }
}
