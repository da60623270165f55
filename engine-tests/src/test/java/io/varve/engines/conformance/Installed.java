package io.varve.engines.conformance;

import static org.junit.jupiter.api.Assumptions.abort;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.Stream;

/** The engines that {@code .ci/run} installs. Each starts at its first use, and a missing one skips its tests aloud. */
final class Installed implements AutoCloseable {
    private static final Path ROOT = Path.of(System.getProperty("varve.root"));
    private static final List<String> SMALL_JVM = List.of("-Xmx1g", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1");
    private static final List<String> SPARK_SETTINGS = List.of(
            "master=local[1]",
            "app.name=conformance",
            "ui.enabled=false",
            "driver.host=127.0.0.1",
            "driver.bindAddress=127.0.0.1",
            "sql.session.timeZone=UTC",
            "sql.datetime.java8API.enabled=true",
            "sql.shuffle.partitions=1",
            "sql.adaptive.enabled=false",
            "sql.codegen.wholeStage=false",
            "sql.codegen.factoryMode=NO_CODEGEN",
            "sql.extensions=io.delta.sql.DeltaSparkSessionExtension",
            "sql.catalog.spark_catalog=org.apache.spark.sql.delta.catalog.DeltaCatalog",
            "databricks.delta.snapshotPartitions=1");

    /** For all test classes. Each engine ends with this JVM, when its input does. */
    static final Installed SHARED = new Installed();

    private final Map<String, Shell> running = new HashMap<>();

    Shell python(String environment) {
        String script =
                ROOT.resolve("engine-tests/src/test/python/read_table.py").toString();
        return start(environment, List.of(tool(environment) + "/bin/python", "-X", "utf8", script));
    }

    /** Trino with its Hive and Iceberg connectors. */
    Shell trino() {
        return trino("trino", "io.trino.plugin.hive.HivePlugin", "io.trino.plugin.iceberg.IcebergPlugin");
    }

    Shell trinoForDelta() {
        return trino("trino-delta", "io.trino.plugin.deltalake.DeltaLakePlugin");
    }

    Shell spark35() {
        List<String> command = java(Path.of(System.getProperty("java.home")), sparkJars(), tool("spark-3.5-plugins"));
        command.add("@" + ROOT.resolve("spark/src/launch/jvm.args"));
        command.add("-Dlog4j2.configurationFile=classpath:org/apache/spark/log4j2-defaults.properties");
        SPARK_SETTINGS.forEach(setting -> command.add("-Dspark." + setting));
        command.add(SparkShell.class.getName());
        return start("spark-3.5", command);
    }

    @Override
    public synchronized void close() {
        running.values().forEach(Shell::close);
    }

    private Shell trino(String jars, String... plugins) {
        List<String> command = java(tool("java-25").resolve("lib/jvm"), tool(jars));
        command.addAll(List.of("--add-modules=jdk.incubator.vector", "-Djdk.attach.allowAttachSelf=true"));
        command.add(ROOT.resolve("engine-tests/trino/TrinoShell.java").toString());
        command.addAll(List.of(plugins));
        return start(jars, command);
    }

    private synchronized Shell start(String name, List<String> command) {
        return running.computeIfAbsent(name, absent -> new Shell(name, command));
    }

    /** The start of a command that has these folders of jars and the tests' own classes on its class path. */
    private static List<String> java(Path home, Path... folders) {
        StringBuilder classPath = new StringBuilder();
        for (Path folder : folders) {
            classPath.append(folder.resolve("*")).append(File.pathSeparator);
        }
        classPath.append(Path.of(URI.create(Installed.class
                .getProtectionDomain()
                .getCodeSource()
                .getLocation()
                .toString())));
        List<String> command = new ArrayList<>(List.of(home + "/bin/java", "-cp", classPath.toString()));
        command.addAll(SMALL_JVM);
        return command;
    }

    private static Path sparkJars() {
        try (Stream<Path> found =
                Files.find(tool("pyspark-3.5"), 5, (path, attributes) -> path.endsWith("pyspark/jars"))) {
            return found.findFirst().orElseThrow();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** {@code .ci/run} downloads some tools while the build runs, and marks those that are not complete. */
    private static Path tool(String name) {
        Path folder = Path.of(System.getenv("VARVE_TOOLS"), name);
        Path partial = folder.resolveSibling(name + ".partial");
        Instant deadline = Instant.now().plusSeconds(300);
        while (Files.exists(partial) && Instant.now().isBefore(deadline)) {
            LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(1));
        }
        if (!Files.isDirectory(folder) || Files.exists(partial)) {
            String reason = "SKIPPED: an engine test needs " + folder + ", which .ci/run has not installed.";
            System.err.println(reason);
            abort(reason);
        }
        return folder;
    }
}
