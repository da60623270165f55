package io.varve.testkit;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Glue's API on loopback, served by moto. Its address is known before it starts, which makes an outage. */
public final class Moto implements AutoCloseable {
    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();

    private final int port;
    private @Nullable Process process;

    public Moto() throws IOException {
        try (ServerSocket free = new ServerSocket(0, 1, LOOPBACK)) {
            port = free.getLocalPort();
        }
    }

    public String url() {
        return "http://127.0.0.1:" + port;
    }

    /** The sink's keys for this catalog. */
    public Map<String, String> settings() {
        return Map.of(
                "catalog", "glue",
                "catalog.url", url(),
                "s3.region", "eu-west-1",
                "aws.access.key.id", "test",
                "aws.secret.access.key", "test");
    }

    public Moto start() throws IOException, InterruptedException {
        String tools = Objects.requireNonNull(System.getenv("VARVE_TOOLS"), "Set VARVE_TOOLS, as .ci/run does");
        String program = Path.of(tools, "moto", "bin", "moto_server").toString();
        Path log = Files.createTempFile("varve-moto", ".log");
        log.toFile().deleteOnExit();
        Process started = new ProcessBuilder(program, "-H", "127.0.0.1", "-p", Integer.toString(port))
                .redirectErrorStream(true)
                .redirectOutput(log.toFile())
                .start();
        process = started;
        Instant deadline = Instant.now().plusSeconds(120);
        while (!isListening()) {
            if (!started.isAlive() || Instant.now().isAfter(deadline)) {
                close();
                throw new IOException("moto did not start:\n" + Files.readString(log));
            }
            Thread.sleep(100);
        }
        return this;
    }

    @Override
    public void close() {
        if (process != null) {
            process.destroyForcibly().onExit().join();
        }
    }

    private boolean isListening() {
        try (Socket socket = new Socket(LOOPBACK, port)) {
            return socket.isConnected();
        } catch (IOException notYet) {
            return false;
        }
    }
}
