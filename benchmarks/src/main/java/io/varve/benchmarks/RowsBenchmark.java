package io.varve.benchmarks;

import io.varve.benchmarks.harness.Folders;
import io.varve.benchmarks.harness.InProcessTask;
import io.varve.benchmarks.harness.InProcessTask.Cost;
import io.varve.benchmarks.harness.Messages;
import io.varve.benchmarks.harness.PluginFolder;
import io.varve.benchmarks.harness.Programs;
import io.varve.registry.embedded.EmbeddedRegistry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** Splits what Varve spends on a record between the converter, the transform and the sink, by thread CPU time. */
@Command(
        name = "benchmarks/run RowsBenchmark",
        description = "Measures the converter, the transform and the sink task in one JVM, with no broker or worker.",
        mixinStandardHelpOptions = true,
        showDefaultValues = true,
        sortOptions = false)
@SuppressWarnings("FieldCanBeFinal") // The command line sets them.
public final class RowsBenchmark implements Runnable {
    private static final int WARM_UP_ROUNDS = 2;

    /** What the converter hands on: Structs that keep their Avro bytes, or those that any other converter makes. */
    private enum Structs {
        LAZY,
        PLAIN
    }

    private record Build(String name, InProcessTask task, List<Cost> rounds) {
        double median(ToDoubleFunction<Cost> part) {
            return rounds.stream().mapToDouble(part).sorted().toArray()[rounds.size() / 2];
        }
    }

    @Option(
            names = "--workloads",
            split = ",",
            description = "The workloads to run, by their names in WorkerBenchmark.")
    private List<String> workloads = List.of("events", "envelopes");

    @Option(names = "--structs", split = ",", description = "The kinds of Struct that the converter makes.")
    private List<Structs> structs = List.of(Structs.values());

    @Option(
            names = "--against",
            paramLabel = "NAME=FOLDER",
            description = "Also runs another build of Varve, from its unpacked Hub archive, in alternating rounds.")
    private Map<String, Path> against = new LinkedHashMap<>();

    @Option(names = "--set", paramLabel = "KEY=VALUE", description = "A setting of the sink.")
    private Map<String, String> settings = new HashMap<>();

    @Option(names = "--records", description = "The size of a round, which is one commit.")
    private long records = 1_000_000;

    @Option(names = "--rounds", description = "How many rounds are measured, after two that warm up.")
    private int rounds = 7;

    private RowsBenchmark() {}

    public static void main(String[] args) {
        System.exit(new CommandLine(new RowsBenchmark())
                .setCaseInsensitiveEnumValuesAllowed(true)
                .execute(args));
    }

    @Override
    public void run() {
        List<Scenario> scenarios =
                workloads.stream().map(RowsBenchmark::scenario).toList();
        Map<String, Path> folders = new LinkedHashMap<>(against);
        folders.put("this", Programs.home().resolve("target/plugins"));
        System.out.println("Nanoseconds of CPU for a record, as medians. The ratio is of transform and sink, against"
                + " the first build.\n\n| Workload | Structs | Build | Converter | Transform | Sink: rows | Sink: files"
                + " | Transform and sink | Their share | Ratio |\n|---|---|---|--:|--:|--:|--:|--:|--:|--:|");
        try (EmbeddedRegistry registry = EmbeddedRegistry.start()) {
            for (Scenario scenario : scenarios) {
                Messages messages = new Messages(scenario.name(), scenario.workload(), registry);
                for (Structs kind : structs) {
                    Map<String, String> converter =
                            new HashMap<>(scenario.workload().encoding().converterSettings(registry.url()));
                    converter.put("lazy.structs", Boolean.toString(kind == Structs.LAZY));
                    print(
                            scenario.name() + " | " + kind.name().toLowerCase(Locale.ROOT),
                            measure(folders, messages, converter));
                }
            }
        }
    }

    /** Each case loads Varve's classes anew, so that the JIT compiles them for that case alone, as in a worker. */
    private List<Build> measure(Map<String, Path> folders, Messages messages, Map<String, String> converter) {
        Path lake = Folders.temporary();
        List<Build> builds = new ArrayList<>();
        try {
            folders.forEach((name, folder) -> {
                Map<String, String> sink = new HashMap<>(settings);
                sink.put("name", "build-" + builds.size());
                sink.put(
                        "lake.url",
                        lake.resolve("build-" + builds.size()).toUri().toString());
                sink.put("commit.records", Long.toString(records));
                var task = new InProcessTask(new PluginFolder(folder), messages, converter, sink);
                builds.add(new Build(name, task, new ArrayList<>()));
            });
            for (int round = -WARM_UP_ROUNDS; round < rounds; round++) {
                for (Build build : builds) {
                    Cost cost = build.task().land(records);
                    if (round >= 0) {
                        build.rounds().add(cost);
                    }
                }
            }
            return builds;
        } finally {
            builds.forEach(build -> build.task().close());
            Folders.delete(lake);
        }
    }

    private static void print(String workload, List<Build> builds) {
        for (Build build : builds) {
            double own = build.median(Cost::transformAndSink);
            System.out.printf(
                    Locale.ROOT,
                    "| %s | %s | %.0f | %.0f | %.0f | %.0f | %.0f | %.0f%% | %.2f |%n",
                    workload,
                    build.name(),
                    build.median(Cost::converter),
                    build.median(Cost::transform),
                    build.median(Cost::put),
                    build.median(Cost::commit),
                    own,
                    100 * own / build.median(Cost::total),
                    own / builds.get(0).median(Cost::transformAndSink));
        }
    }

    private static Scenario scenario(String name) {
        return Scenario.named(name)
                .orElseThrow(() -> new CommandLine.ParameterException(
                        new CommandLine(new RowsBenchmark()),
                        "--workloads takes any of " + String.join(", ", Scenario.names())));
    }
}
