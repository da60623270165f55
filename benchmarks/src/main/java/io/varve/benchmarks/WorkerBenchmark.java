package io.varve.benchmarks;

import io.varve.benchmarks.harness.Backlog;
import io.varve.benchmarks.harness.Programs;
import io.varve.benchmarks.harness.Testbed;
import io.varve.embedded.Wait;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** What landing a record costs a real worker, for each sink and workload. See docs/benchmarks.md. */
@Command(
        name = "benchmarks/run WorkerBenchmark",
        description = "Measures what a worker spends to land a backlog in S3, with each sink in turn.",
        showDefaultValues = true,
        sortOptions = false)
@SuppressWarnings("FieldCanBeFinal") // The command line sets them.
public final class WorkerBenchmark implements Callable<Integer> {
    private static final int PARTITIONS = 4;

    @Option(names = "--workloads", split = ",", description = "The workloads to run.")
    private List<String> workloads = Scenario.names();

    @Option(
            names = "--sinks",
            split = ",",
            description = "The sinks of benchmarks/sinks to run on each workload. By default, those that suit it.")
    private List<String> sinks = List.of();

    @Option(
            names = "--confluent",
            paramLabel = "FOLDER",
            description = "A plugin path with Confluent's S3 sink and Avro converter, and with Debezium's transforms."
                    + " Without it, the sinks confluent and varve-confluent are left out.")
    private @Nullable Path confluent;

    @Option(
            names = "--sink",
            paramLabel = "CONFIG=FOLDER",
            description = "Another sink: NAME.properties, like those in benchmarks/sinks, and its plugin's folder.")
    private Map<Path, Path> others = new LinkedHashMap<>();

    @Option(names = "--scale", description = "Multiplies the records of each round, and so those of the warm-up.")
    private double scale = 1;

    @Option(names = "--warm-up-rounds", description = "How many rounds come before those that are measured.")
    private int warmUpRounds = 5;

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
        System.exit(new CommandLine(new WorkerBenchmark()).execute(args));
    }

    @Override
    public Integer call() throws IOException {
        checkOptions();
        Files.createDirectories(out);
        if (!Files.exists(csv()) || (!append && rounds > 0)) {
            Files.writeString(csv(), Result.HEADER + "\n");
        }
        if (rounds > 0) {
            try (Testbed testbed = new Testbed(minio ? S3Server.minio() : S3Server.start())) {
                List<Contender> added = addedContenders(testbed.directory());
                for (Scenario scenario : Scenario.ALL) {
                    if (workloads.contains(scenario.name())) {
                        run(testbed, scenario, added);
                        report();
                    }
                }
            }
        }
        System.out.print(report());
        say("The table, the chart and each round's figures are in " + out);
        return failed ? 1 : 0;
    }

    /** Writes the tables and the chart of the rounds so far, and returns the tables. */
    private String report() throws IOException {
        Map<String, List<Series>> results = Series.group(
                Files.readAllLines(csv()).stream().skip(1).map(Result::parse).toList());
        String tables = ResultTables.of(results);
        Files.writeString(out.resolve("results.md"), tables);
        Files.writeString(out.resolve("cpu.svg"), ResultChart.of(results));
        return tables;
    }

    private void checkOptions() {
        if (scale <= 0 || warmUpRounds < 1) {
            throw refusal("--scale must be more than 0, and --warm-up-rounds at least 1");
        }
        List<String> known = Scenario.names();
        if (!known.containsAll(workloads)) {
            throw refusal("--workloads takes any of " + String.join(", ", known));
        }
        if (!Contender.BUILT_IN.containsAll(sinks)) {
            throw refusal("--sinks takes any of " + String.join(", ", Contender.BUILT_IN));
        }
        if (confluent == null ? sinks.stream().anyMatch(Contender::needsConfluent) : !Files.isDirectory(confluent)) {
            throw refusal("--confluent must name the folder that holds Confluent's plugins");
        }
        others.forEach((config, folder) -> {
            if (!Files.isRegularFile(config) || !Files.isDirectory(folder)) {
                throw refusal("--sink needs a file and a folder, which " + config + " and " + folder + " are not");
            }
            if (!sinkName(config).matches("\\w[\\w-]*") || Contender.BUILT_IN.contains(sinkName(config))) {
                throw refusal(
                        "Rename " + config + ": it names the sink, so use letters and digits, and no built-in name");
            }
        });
    }

    private List<Contender> addedContenders(Path scratch) throws IOException {
        List<Contender> contenders = new ArrayList<>();
        for (Map.Entry<Path, Path> other : others.entrySet()) {
            String name = sinkName(other.getKey());
            Path pluginPath = Files.createDirectory(scratch.resolve("plugin-" + name));
            Files.createSymbolicLink(pluginPath.resolve(name), other.getValue().toAbsolutePath());
            contenders.add(new Contender(name, List.of(other.getKey()), pluginPath));
        }
        return contenders;
    }

    private List<Contender> contenders(Scenario scenario, List<Contender> added) {
        Stream<Contender> builtIn = Contender.BUILT_IN.stream()
                .filter(name -> sinks.isEmpty() ? scenario.roundRecords().containsKey(name) : sinks.contains(name))
                .filter(name -> confluent != null || !Contender.needsConfluent(name))
                .map(name -> Contender.builtIn(name, confluent));
        return Stream.concat(builtIn, added.stream()).toList();
    }

    /** Sinks whose rounds are of one size read one topic. All sinks take their turns within each round. */
    private void run(Testbed testbed, Scenario scenario, List<Contender> added) throws IOException {
        Map<Long, Backlog> topics = new HashMap<>();
        List<Entrant> entrants = new ArrayList<>();
        try {
            for (Contender sink : contenders(scenario, added)) {
                long size = roundRecords(scenario, sink.name());
                Backlog backlog = topics.computeIfAbsent(
                        size,
                        unused -> testbed.fill(scenario.name() + "-" + size, PARTITIONS, scenario.workload(), size));
                Entrant entrant = new Entrant(testbed, sink, scenario.name(), heap);
                entrants.add(entrant);
                start(entrant, backlog, Math.min(size, scenario.commitRecords()), entrants);
            }
            // Starting the connector was the first round of the warm-up.
            for (int round = 1 - warmUpRounds; round < rounds; round++) {
                topics.replaceAll((size, last) -> testbed.fillAfter(last, size));
                for (Entrant entrant : List.copyOf(entrants)) {
                    Backlog backlog = Objects.requireNonNull(topics.get(roundRecords(scenario, entrant.sinkName())));
                    runRound(entrant, backlog, round >= 0, entrants);
                }
            }
        } finally {
            entrants.forEach(Entrant::close);
        }
        List<String> names = topics.values().stream().map(Backlog::topic).toList();
        Wait.result(testbed.broker().admin().deleteTopics(names).all());
    }

    /** A round has the same number of records in each partition, and ends with a commit. */
    private long roundRecords(Scenario scenario, String sink) {
        double wanted = scenario.roundRecordsOf(sink) * scale;
        long unit = wanted > scenario.commitRecords() ? scenario.commitRecords() : PARTITIONS;
        return (long) Math.ceil(wanted / unit) * unit;
    }

    private void start(Entrant entrant, Backlog backlog, long commit, List<Entrant> entrants) {
        try {
            entrant.start(backlog, commit);
            say(entrant + ": started, on records of " + backlog.bytes() / backlog.records() + " bytes");
        } catch (RuntimeException e) {
            drop(entrant, e, entrants);
        }
    }

    private void runRound(Entrant entrant, Backlog backlog, boolean measured, List<Entrant> entrants)
            throws IOException {
        try {
            if (!measured) {
                entrant.warmUp(backlog);
                return;
            }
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

    private static void say(String progress) {
        System.err.printf("%tT %s%n", LocalTime.now(ZoneOffset.UTC), progress);
    }
}
