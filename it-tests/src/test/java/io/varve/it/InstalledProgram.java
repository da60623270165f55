package io.varve.it;

import io.varve.embedded.Wait;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BooleanSupplier;

/** A running server that {@code .ci/run} has installed. */
record InstalledProgram(Process process, Path log) implements AutoCloseable {
    /** @param program its path below {@code VARVE_TOOLS} */
    static InstalledProgram start(String program, String... arguments) {
        List<String> command = new ArrayList<>(List.of(arguments));
        command.add(0, Path.of(System.getenv("VARVE_TOOLS"), program).toString());
        Path log = Rig.folder(Path.of(program).getFileName().toString()).resolve("log");
        try {
            Process process = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile())
                    .start();
            Runtime.getRuntime().addShutdownHook(new Thread(process::destroyForcibly));
            return new InstalledProgram(process, log);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    void awaitReady(BooleanSupplier ready) {
        Wait.until("the server that logs to " + log, () -> {
            if (!process.isAlive()) {
                throw new IllegalStateException("A server has ended; see " + log);
            }
            return ready.getAsBoolean();
        });
    }

    @Override
    public void close() {
        Wait.result(process.destroyForcibly().onExit());
    }
}
