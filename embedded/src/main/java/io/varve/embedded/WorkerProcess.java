package io.varve.embedded;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.lang.ProcessBuilder.Redirect;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.TimeUnit;

/** A worker in a JVM of its own, which can be killed or frozen. It does not outlive this JVM's orderly exit. */
public final class WorkerProcess implements Worker {
    private final Process process;
    private final Path log;
    private final ConnectApi api;
    private final Thread reaper;

    private WorkerProcess(Process process, Path log, ConnectApi api) {
        this.process = process;
        this.log = log;
        this.api = api;
        this.reaper = new Thread(process::destroyForcibly, "kill-worker-" + process.pid());
        Runtime.getRuntime().addShutdownHook(reaper);
    }

    static WorkerProcess start(
            List<String> jvmOptions, Map<String, String> settings, Path settingsFile, Path log, URI url) {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(jvmOptions);
        command.add("org.apache.kafka.connect.cli.ConnectDistributed");
        command.add(settingsFile.toString());
        WorkerProcess worker;
        try {
            write(settings, settingsFile);
            Process process = new ProcessBuilder(command)
                    .redirectErrorStream(true)
                    .redirectOutput(Redirect.appendTo(log.toFile()))
                    .start();
            worker = new WorkerProcess(process, log, new ConnectApi(url));
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot start a worker from " + settingsFile, e);
        }
        try {
            Wait.until("the worker that logs to " + log, worker::isReady);
        } catch (RuntimeException e) {
            worker.kill();
            throw e;
        }
        return worker;
    }

    @Override
    public ConnectApi api() {
        return api;
    }

    public long pid() {
        return process.pid();
    }

    /** The file that takes the worker's output. */
    public Path log() {
        return log;
    }

    /** Ends the worker at once, as {@code kill -9} does. */
    public void kill() {
        process.destroyForcibly();
        awaitExit();
    }

    /** Sends SIGSTOP, which to the rest of the cluster looks like a very long pause for garbage collection. */
    public void freeze() {
        signal("-STOP");
    }

    public void thaw() {
        signal("-CONT");
    }

    /** Sends SIGTERM, and SIGKILL if need be: Jetty's shutdown hook can race Connect's, which then waits for ever. */
    @Override
    public void close() {
        process.destroy();
        try {
            Wait.result(process.onExit().completeOnTimeout(process, 30, TimeUnit.SECONDS));
        } finally {
            kill();
        }
    }

    private boolean isReady() {
        if (!process.isAlive()) {
            throw new IllegalStateException("The worker ended with status " + process.exitValue() + "; see " + log);
        }
        return api.isReady();
    }

    private void awaitExit() {
        Wait.result(process.onExit());
        Runtime.getRuntime().removeShutdownHook(reaper);
    }

    private void signal(String signal) {
        // Once the process has ended, its id may be another's.
        if (!process.isAlive()) {
            throw new IllegalStateException("Worker " + pid() + " has ended; see " + log);
        }
        try {
            // The shell's own kill is there even where procps is not installed.
            Process kill = new ProcessBuilder("sh", "-c", "kill " + signal + " " + pid()).start();
            if (Wait.result(kill.onExit()).exitValue() != 0) {
                throw new IllegalStateException("kill " + signal + " " + pid() + " failed");
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private static void write(Map<String, String> settings, Path file) throws IOException {
        Properties properties = new Properties();
        properties.putAll(settings);
        try (OutputStream out = Files.newOutputStream(file)) {
            properties.store(out, null);
        }
    }
}
