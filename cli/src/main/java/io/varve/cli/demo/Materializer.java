package io.varve.cli.demo;

import io.varve.cli.Varve;
import io.varve.embedded.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/** Runs {@code varve materialize} as a user would, since Spark needs a JVM of its own. */
record Materializer(String script) {
    /** The script names itself if it can run Spark jobs. */
    static Optional<Materializer> find() {
        return Varve.script().map(Materializer::new);
    }

    /** Returns what the job says that it did. */
    String run(Path changes, Path current, Path scratch) throws IOException {
        Path out = scratch.resolve("materialize.out");
        Path err = scratch.resolve("materialize.err");
        ProcessBuilder command = new ProcessBuilder("sh", script, "materialize", changes.toString(), current.toString())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile());
        command.environment().putIfAbsent("SPARK_LOCAL_IP", "127.0.0.1");
        Process process = command.start();
        try {
            Wait.until("varve materialize", () -> !process.isAlive());
        } finally {
            process.destroy();
        }
        if (process.exitValue() != 0) {
            throw new IllegalStateException("`varve materialize` failed; all that it said is in " + err);
        }
        return Files.readString(out).strip();
    }
}
