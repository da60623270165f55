package io.varve.it;

import io.varve.embedded.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** Runs a program from {@code directory}, as a user's shell would. */
record Launcher(List<String> program, Path directory, Map<String, String> environment) {
    /** For a {@code varve} script. */
    Launcher(Path script, Path directory, Map<String, String> environment) {
        this(List.of("sh", script.toString()), directory, environment);
    }

    record Run(int exitCode, String out, String err) {
        @Override
        public String toString() {
            return "exit code " + exitCode + "\n" + out + err;
        }
    }

    Run run(String... arguments) {
        return run(process -> {}, arguments);
    }

    /** Sends the command SIGTERM when {@code meanwhile} has returned. */
    Run runUntil(Runnable meanwhile, String... arguments) {
        return run(
                process -> {
                    meanwhile.run();
                    process.destroy();
                },
                arguments);
    }

    private Run run(Consumer<Process> meanwhile, String... arguments) {
        List<String> command = new ArrayList<>(program);
        command.addAll(List.of(arguments));
        Path output = Rig.folder("command");
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectOutput(output.resolve("out").toFile())
                .redirectError(output.resolve("err").toFile());
        builder.environment().put("VARVE_OPTS", Rig.SMALL_JVM);
        builder.environment().putAll(environment);
        try {
            Process process = builder.start();
            try {
                meanwhile.accept(process);
                Wait.until("the end of " + command, Duration.ofMinutes(8), () -> !process.isAlive());
            } finally {
                process.destroy();
            }
            return new Run(
                    process.exitValue(),
                    Files.readString(output.resolve("out")),
                    Files.readString(output.resolve("err")));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
