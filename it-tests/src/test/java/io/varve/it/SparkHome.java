package io.varve.it;

import static io.varve.it.Rig.SMALL_JVM;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Loopback;
import io.varve.embedded.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** A Spark that {@code .ci/run} has installed, with Varve's jar for it. Every address that it uses is loopback. */
enum SparkHome {
    SPARK_4_1("pyspark", "4.1_2.13", "spark"),
    SPARK_3_5("pyspark-3.5", "3.5_2.12", "spark/3.5");

    private final String tool;
    private final Path jar;

    SparkHome(String tool, String line, String module) {
        this.tool = tool;
        this.jar = Built.ROOT.resolve(module + "/target/varve-spark-" + line + "-" + Built.VERSION + ".jar");
    }

    /** A process, whose two outputs go to one file. */
    record Started(Process process, Path log) {
        int awaitExit() {
            try {
                Wait.until("the process that logs to " + log, () -> !process.isAlive());
                return process.exitValue();
            } finally {
                kill();
            }
        }

        /** Returns all that it printed. */
        String succeeded() {
            assertThat(awaitExit()).as(this::output).isZero();
            return output();
        }

        String output() {
            try {
                return Files.readString(log, StandardCharsets.ISO_8859_1);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        void kill() {
            List<ProcessHandle> children = process.descendants().toList();
            process.destroyForcibly();
            children.forEach(ProcessHandle::destroyForcibly);
        }
    }

    Started submit(String master, Map<String, String> conf, List<String> job) {
        List<String> arguments = new ArrayList<>(
                List.of("--master", master, "--driver-memory", "700m", "--driver-java-options", SMALL_JVM));
        Map<String, String> all = new HashMap<>(Map.of(
                "spark.ui.enabled", "false",
                "spark.driver.host", Loopback.HOST,
                "spark.executor.memory", "600m",
                "spark.executor.extraJavaOptions", SMALL_JVM,
                "spark.sql.shuffle.partitions", "4"));
        all.putAll(conf);
        all.forEach((key, value) -> arguments.addAll(List.of("--conf", key + "=" + value)));
        arguments.add(jar.toString());
        arguments.addAll(job);
        return start(Loopback.HOST, "spark-submit", arguments);
    }

    /** Runs a script with Varve as a library. Only the newer installation has a Python, which serves both. */
    Started python(Path script, List<String> words) {
        List<String> arguments = new ArrayList<>(List.of("--master", "local[2]", "--jars", jar.toString()));
        arguments.addAll(List.of("--driver-memory", "700m", "--driver-java-options", SMALL_JVM));
        for (String setting : List.of(
                "spark.pyspark.python=" + Path.of(System.getenv("VARVE_TOOLS"), "pyspark/bin/python"),
                "spark.ui.enabled=false",
                "spark.driver.host=" + Loopback.HOST,
                "spark.sql.shuffle.partitions=2",
                "spark.sql.artifact.isolation.enabled=false",
                "spark.sql.session.timeZone=UTC")) {
            arguments.addAll(List.of("--conf", setting));
        }
        arguments.add(script.toString());
        arguments.addAll(words);
        return start(Loopback.HOST, "spark-submit", arguments);
    }

    Started start(String host, String script, List<String> arguments) {
        Path folder = Rig.folder("spark");
        Path log = folder.resolve("log");
        try {
            Path home = home();
            List<String> command = new ArrayList<>(
                    List.of("bash", home.resolve("bin").resolve(script).toString()));
            command.addAll(arguments);
            ProcessBuilder builder = new ProcessBuilder(command)
                    .directory(folder.toFile())
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile());
            builder.environment()
                    .putAll(Map.of(
                            "SPARK_HOME",
                            home.toString(),
                            "SPARK_LOCAL_IP",
                            host,
                            "SPARK_LOCAL_HOSTNAME",
                            host,
                            "SPARK_LOCAL_DIRS",
                            folder.toString(),
                            "SPARK_WORKER_DIR",
                            folder.toString(),
                            "SPARK_DAEMON_MEMORY",
                            "256m",
                            "SPARK_DAEMON_JAVA_OPTS",
                            SMALL_JVM + " -Dspark.master.rest.enabled=false"));
            return new Started(builder.start(), log);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Path home() throws IOException {
        try (Stream<Path> found = Files.find(
                Path.of(System.getenv("VARVE_TOOLS"), tool), 5, (path, attributes) -> path.endsWith("pyspark/jars"))) {
            return found.findFirst().orElseThrow().getParent();
        }
    }
}
