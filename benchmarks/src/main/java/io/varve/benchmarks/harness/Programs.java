package io.varve.benchmarks.harness;

import io.varve.embedded.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;

/** Finds what a worker runs, and runs the tools that a benchmark needs. */
public final class Programs {
    private Programs() {}

    /** The checkout's {@code benchmarks} folder. */
    public static Path home() {
        return Path.of(
                Objects.requireNonNull(System.getProperty("varve.root"), "Start benchmarks with benchmarks/run"),
                "benchmarks");
    }

    /** A plugin path that holds the unpacked Hub archive. */
    static Path varve() {
        return home().resolve("target/plugins");
    }

    /** A folder with one folder in it, which holds the jars of {@code peers/NAME}. Maven gets them on first use. */
    public static Path peer(String name) {
        Path project = home().resolve("peers").resolve(name);
        Path pom = project.resolve("pom.xml");
        Path stamp = project.resolve("target/resolved");
        if (stamp.toFile().lastModified() < pom.toFile().lastModified()) {
            Folders.delete(project.resolve("target"));
            run(List.of("mvn", "--batch-mode", "--quiet", "--file", pom.toString()));
            try {
                Files.createFile(stamp);
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
        return project.resolve("target/jars");
    }

    static void run(List<String> command) {
        try {
            Process process =
                    new ProcessBuilder(command).redirectErrorStream(true).start();
            String output = new String(process.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
            if (Wait.result(process.onExit()).exitValue() != 0) {
                throw new IllegalStateException(String.join(" ", command) + " failed:\n" + output);
            }
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot run " + command.get(0), e);
        }
    }
}
