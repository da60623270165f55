package io.varve.cli.run;

import io.varve.cli.KafkaOptions;
import io.varve.cli.Lake;
import io.varve.cli.Logging;
import io.varve.command.CommandException;
import io.varve.command.ConfigFile;
import io.varve.command.ConfigProviders;
import io.varve.command.Exit;
import io.varve.command.SetOption;
import io.varve.common.Quantities;
import io.varve.common.UserException;
import io.varve.connector.config.SinkConfig;
import io.varve.embedded.ConnectApi;
import io.varve.embedded.Wait;
import io.varve.embedded.Worker;
import io.varve.table.TableState;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Callable;
import java.util.function.BooleanSupplier;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.common.TopicPartition;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Runs a sink on a standalone worker, which needs no topics of its own in the user's cluster. */
@Command(
        name = "run",
        description = {
            "Run a sink's config on an embedded Connect worker.",
            "It runs until it is interrupted or a task fails. Only the consumer group is added to the cluster."
        })
public final class RunCommand implements Callable<Integer> {
    private static final String INTERVAL = "commit.interval.ms";
    private static final long ONCE_INTERVAL_MS = 5_000;

    @Spec
    CommandSpec spec;

    @Parameters(paramLabel = "CONFIG", description = "The connector's config, as JSON or .properties.")
    Path file = Path.of("");

    @Mixin
    KafkaOptions cluster = new KafkaOptions();

    @Option(names = "--once", description = "Exit once every record that the topics hold now is in the lake.")
    boolean once;

    @Mixin
    SetOption settings = new SetOption();

    @Option(
            names = "--plugin-path",
            paramLabel = "DIR",
            description = "A folder of further converters and transforms, as in plugin.path.")
    List<Path> pluginPath = new ArrayList<>();

    @Option(names = "--verbose", description = "Show the logs of Connect and of Kafka's clients too.")
    boolean verbose;

    @Override
    public Integer call() throws IOException {
        Logging.service(verbose);
        EmbeddedSinkConfig sink = sink();
        try (Admin admin = cluster.admin();
                Worker worker = worker().startStandalone()) {
            ConnectApi api = worker.api();
            validate(sink, api);
            if (once) {
                drain(sink, admin, api);
            } else {
                api.put(sink.name(), sink.config());
                say("Running " + sink.name() + "; Connect's REST API is at " + api.url() + ". Stop with Ctrl-C.");
                watch(sink, api, () -> false);
            }
        } catch (ConnectApi.RefusedException e) {
            throw new UserException(file + " is refused: " + e.getMessage());
        }
        return Exit.OK;
    }

    private EmbeddedSinkConfig sink() {
        String name = String.valueOf(file.getFileName()).replaceFirst("\\.[^.]*$", "");
        return EmbeddedSinkConfig.complete(
                settings.over(ConfigFile.read(file)), name, !pluginPath.isEmpty(), this::say);
    }

    private Worker.Builder worker() throws IOException {
        Path directory = Files.createTempDirectory("varve-run");
        directory.toFile().deleteOnExit();
        Worker.Builder worker = Worker.builder(cluster.servers(), directory)
                .set("offset.flush.interval.ms", once ? "500" : "10000")
                .set("task.shutdown.graceful.timeout.ms", "120000")
                .set("consumer.allow.auto.create.topics", "false");
        ConfigProviders.workerSettings().forEach(worker::set);
        cluster.clientSettings()
                .forEach((key, value) -> List.of("", "consumer.", "producer.", "admin.")
                        .forEach(client -> worker.set(client + key, value)));
        for (Path folder : pluginPath) {
            if (!Files.isDirectory(folder)) {
                throw new UserException("--plugin-path " + folder + " is not a directory.");
            }
            // Older plugins have no service-loader files.
            worker.pluginPath(folder).set("plugin.discovery", "hybrid_warn");
        }
        return worker;
    }

    private void validate(EmbeddedSinkConfig sink, ConnectApi api) {
        StringBuilder faults = new StringBuilder();
        api.validate(sink.config())
                .forEach((key, errors) -> errors.stream()
                        .distinct()
                        .forEach(error ->
                                faults.append("\n  ").append(error.contains(key) ? error : key + ": " + error)));
        if (!faults.isEmpty()) {
            throw new UserException(file + " is refused:" + faults);
        }
    }

    private void drain(EmbeddedSinkConfig sink, Admin admin, ConnectApi api) {
        EmbeddedSinkConfig resolved = new EmbeddedSinkConfig(ConfigProviders.resolve(sink.config()));
        ConsumerLag lag = new ConsumerLag(resolved, admin, cluster.clientSettings());
        SinkConfig parsed = SinkConfig.parse(resolved.config());
        lag.reopen(rewoundOffsets(parsed));
        long offsets = lag.remaining();
        if (offsets == 0) {
            say("Nothing to do: the consumer group " + sink.group() + " is at the end of its topics."
                    + " To load them into another lake, use another name.");
            return;
        }
        say("Running " + sink.name() + " over " + Quantities.count(offsets, "offset") + ".");
        Map<String, String> config = new HashMap<>(sink.config());
        // The last commit waits for the timer like any other.
        if (parsed.commitIntervalMs() > ONCE_INTERVAL_MS
                && !settings.over(Map.of()).containsKey(INTERVAL)) {
            config.put(INTERVAL, Long.toString(ONCE_INTERVAL_MS));
        }
        api.put(sink.name(), config);
        watch(sink, api, () -> lag.remaining() == 0);
        say("Done.");
    }

    private static Map<TopicPartition, Long> rewoundOffsets(SinkConfig config) {
        Map<TopicPartition, Long> offsets = new HashMap<>();
        try (Lake lake = new Lake(config.lakeUrl(), config.settings())) {
            for (TableState state : lake.tables().values().stream()
                    .flatMap(table -> table.state().stream())
                    .toList()) {
                state.sources().forEach((source, progress) -> {
                    if (progress.isSeekPending() && source.sourceId().equals(config.sourceId())) {
                        TopicPartition partition = new TopicPartition(source.topic(), source.partition());
                        offsets.merge(partition, Math.max(0, progress.nextOffset()), Math::min);
                    }
                });
            }
        }
        return offsets;
    }

    private static void watch(EmbeddedSinkConfig sink, ConnectApi api, BooleanSupplier done) {
        while (!done.getAsBoolean()) {
            try {
                api.failure(sink.name()).ifPresent(trace -> {
                    throw new CommandException(Exit.FAILED, sink.name() + " failed:\n" + causes(trace));
                });
            } catch (UncheckedIOException e) {
                // Connect's shutdown hook closes the API first. The JVM ends when the hook has stopped the tasks.
                throw new CommandException(Exit.FAILED, "Stopping " + sink.name() + ".");
            }
            Wait.sleep(Duration.ofMillis(500));
        }
    }

    /** The messages of a stack trace, less its frames and Connect's own wrapping. */
    static String causes(String trace) {
        return trace.lines()
                .filter(line -> !line.startsWith("\t"))
                .map(line -> line.replaceFirst("^(Caused by: )?([\\w$]+\\.)+[\\w$]+: ", ""))
                .filter(line -> !line.startsWith("Exiting WorkerSinkTask") && !line.startsWith("Tolerance exceeded"))
                .distinct()
                .collect(Collectors.joining("\n  ", "  ", ""));
    }

    private void say(String line) {
        spec.commandLine().getOut().println(line);
    }
}
