package io.varve.it;

import com.fasterxml.jackson.core.type.TypeReference;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.embedded.Broker;
import io.varve.embedded.ConnectApi;
import io.varve.embedded.Worker;
import io.varve.embedded.WorkerProcess;
import io.varve.registry.embedded.EmbeddedRegistry;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.config.provider.FileConfigProvider;

/** The servers that all tests share. They end with this JVM, and their files and logs stay under {@code target/}. */
final class Rig {
    /** A test's JVMs are short-lived, so the optimising compiler costs them more than it gains. */
    static final String SMALL_JVM = "-XX:+UseSerialGC -XX:TieredStopAtLevel=1";

    private static final Lazy<Path> RUN = new Lazy<>(() -> newFolder(Built.ROOT.resolve("it-tests/target"), "run"));
    private static final Lazy<Path> PLUGINS = new Lazy<>(() -> Built.unzip(Built.HUB_ARCHIVE, folder("plugins")));
    private static final Lazy<EmbeddedRegistry> REGISTRY = new Lazy<>(EmbeddedRegistry::start);
    private static final Lazy<Broker> BROKER =
            new Lazy<>(() -> Broker.start(folder("kafka"), Map.of("log.cleaner.backoff.ms", "500")));
    private static final Lazy<WorkerProcess> WORKER = new Lazy<>(Rig::startSharedWorker);

    private Rig() {}

    static Broker broker() {
        return BROKER.get();
    }

    static EmbeddedRegistry registry() {
        return REGISTRY.get();
    }

    /** The API of the shared worker. */
    static ConnectApi connect() {
        return WORKER.get().api();
    }

    static List<String> workerLog() {
        return log(WORKER.get());
    }

    static List<String> log(WorkerProcess worker) {
        try {
            return Files.readAllLines(worker.log(), StandardCharsets.ISO_8859_1);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The settings of a config in the Hub archive's {@code etc/}. */
    static Map<String, String> example(String name) {
        Path file = PLUGINS.get()
                .resolve("varve-varve-" + Built.VERSION)
                .resolve("etc")
                .resolve(name);
        try {
            ObjectMapper json = new ObjectMapper();
            return json.convertValue(json.readTree(file.toFile()).get("config"), new TypeReference<>() {});
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A worker of the group with this name, which has the unpacked archive on its plugin path. */
    static Worker.Builder worker(String group) {
        return worker(group, PLUGINS.get());
    }

    static Worker.Builder worker(String group, Path plugins) {
        return Worker.builder(broker().bootstrapServers(), folder(group))
                .group(group)
                .pluginPath(plugins)
                .set("scheduled.rebalance.max.delay.ms", "0")
                .set("heartbeat.interval.ms", "300")
                .set("consumer.heartbeat.interval.ms", "300")
                .set("consumer.allow.auto.create.topics", "false");
    }

    static WorkerProcess fork(Worker.Builder worker, String classPath, String... jvmOptions) {
        List<String> options = new ArrayList<>(List.of(
                "-XX:+UseSerialGC",
                "-XX:TieredStopAtLevel=1",
                "-Dorg.slf4j.simpleLogger.showDateTime=true",
                "-Dorg.slf4j.simpleLogger.dateTimeFormat=HH:mm:ss.SSS",
                "-Dorg.slf4j.simpleLogger.showShortLogName=true",
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
                "-Dorg.slf4j.simpleLogger.log.io.varve=info"));
        options.addAll(List.of(jvmOptions));
        return worker.fork(classPath, "1g", options);
    }

    /** A query's rows as DuckDB prints them. */
    static List<String> query(String sql) {
        try (DuckDb duckDb = new DuckDb()) {
            return duckDb.lines(sql);
        }
    }

    /** A new, empty folder. */
    static Path folder(String name) {
        return newFolder(RUN.get(), name);
    }

    /** It logs all that a stock worker would, and all that Varve can, so that tests can look for secrets there. */
    private static WorkerProcess startSharedWorker() {
        Worker.Builder worker = worker("shared")
                .set("offset.flush.interval.ms", "500")
                .set("config.providers", "file")
                .set("config.providers.file.class", FileConfigProvider.class.getName());
        // Only the full build has Debezium.
        if ("true".equals(System.getenv("VARVE_FULL"))) {
            worker.pluginPath(Built.DEBEZIUM_PLUGINS);
        }
        return fork(
                worker,
                Built.newestKafka(),
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=info",
                "-Dorg.slf4j.simpleLogger.log.io.varve=trace");
    }

    private static Path newFolder(Path parent, String name) {
        try {
            return Files.createTempDirectory(parent, name + "-");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
