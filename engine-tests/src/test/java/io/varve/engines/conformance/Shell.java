package io.varve.engines.conformance;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.List;

/**
 * An engine in a process of its own. A request is a line with a JSON array of words. The answer is a line with the rows
 * as {@link Cells}, or with the engine's error as text.
 */
final class Shell implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();

    private final Path log;
    private final Process process;

    Shell(String name, List<String> command) {
        log = Path.of("target", name + ".log").toAbsolutePath();
        try {
            process = new ProcessBuilder(command)
                    .directory(log.getParent().toFile())
                    .redirectError(log.toFile())
                    .start();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    synchronized JsonNode ask(List<String> request) {
        try {
            process.outputWriter(UTF_8)
                    .append(JSON.writeValueAsString(request))
                    .append('\n')
                    .flush();
            String line = process.inputReader(UTF_8).readLine();
            if (line == null) {
                throw new IOException("no answer");
            }
            JsonNode answer = JSON.readTree(line);
            if (answer.isTextual()) {
                throw new IllegalStateException(answer.asText());
            }
            return answer;
        } catch (IOException e) {
            throw new AssertionError("The engine has ended. See " + log, e);
        }
    }

    @Override
    public void close() {
        process.destroyForcibly().onExit().join();
    }
}
