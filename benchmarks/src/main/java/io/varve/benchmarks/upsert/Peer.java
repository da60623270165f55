package io.varve.benchmarks.upsert;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.benchmarks.harness.CpuTimes;
import io.varve.benchmarks.harness.Folders;
import io.varve.benchmarks.harness.Programs;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import javax.tools.ToolProvider;

/**
 * Another engine in a JVM of its own, which runs a program of {@code benchmarks/peers}. The program answers each line of
 * its input with one line, and ends when its input does.
 */
final class Peer implements AutoCloseable {
    private static final Duration LONGEST_REQUEST = Duration.ofHours(1);

    private final Path log;
    private final Process process;
    private final PrintStream requests;
    private final BufferedReader replies;

    /** Compiles the peer's one class, and starts it. */
    Peer(String name, String mainClass, Path scratch, String heap, List<String> arguments) {
        Path directory = scratch.resolve(name);
        log = directory.resolve("log");
        String jars = Folders.files(Programs.peer(name)).stream()
                .map(Path::toString)
                .sorted()
                .collect(Collectors.joining(File.pathSeparator));
        Path source = Programs.home().resolve("peers/" + name + "/src/main/java/io/varve/peers/" + mainClass + ".java");
        String[] javac = {"-proc:none", "-nowarn", "-cp", jars, "-d", directory.toString(), source.toString()};
        if (ToolProvider.getSystemJavaCompiler().run(null, null, null, javac) != 0) {
            throw new IllegalStateException(source + " does not compile");
        }
        List<String> command = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-Xms" + heap,
                "-Xmx" + heap,
                "-XX:+UseG1GC",
                "-XX:+ExitOnOutOfMemoryError",
                "-XX:+DisplayVMOutputToStderr",
                "-XX:-UseDynamicNumberOfCompilerThreads",
                "@" + Programs.home().resolveSibling("spark/src/launch/jvm.args"),
                "-Djava.io.tmpdir=" + directory,
                "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
                "-cp",
                directory + File.pathSeparator + jars,
                "io.varve.peers." + mainClass));
        command.addAll(arguments);
        ProcessBuilder builder =
                new ProcessBuilder(command).directory(directory.toFile()).redirectError(log.toFile());
        builder.environment().put("SPARK_LOCAL_IP", "127.0.0.1");
        try {
            process = builder.start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Runtime.getRuntime().addShutdownHook(new Thread(this::close));
        requests = new PrintStream(process.getOutputStream(), true, UTF_8);
        replies = process.inputReader(UTF_8);
    }

    boolean isAlive() {
        return process.isAlive();
    }

    String ask(String request) {
        return ask(request, LONGEST_REQUEST).orElseThrow(() -> new IllegalStateException("No answer to " + request));
    }

    /** The answer; or empty if it takes longer than the limit, in which case the peer is ended. */
    Optional<String> ask(String request, Duration limit) {
        requests.println(request);
        Optional<String> reply = CompletableFuture.supplyAsync(() -> Optional.of(readReply(request)))
                .completeOnTimeout(Optional.empty(), limit.toMillis(), TimeUnit.MILLISECONDS)
                .join();
        if (reply.isEmpty()) {
            close();
        }
        return reply;
    }

    /** Returns the CPU seconds that the peer takes to answer, without those of its JIT compiler. */
    double cpuSecondsFor(String request) {
        CpuTimes before = CpuTimes.of(process.pid());
        ask(request);
        CpuTimes after = CpuTimes.of(process.pid());
        return after.process() - after.jit() - (before.process() - before.jit());
    }

    private String readReply(String request) {
        try {
            String reply = replies.readLine();
            if (reply == null) {
                throw new IllegalStateException("The peer has ended on: " + request + "\n" + Files.readString(log));
            }
            return reply;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
