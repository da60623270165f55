package io.varve.iceberg;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** SeaweedFS on loopback: an S3 store with an Iceberg REST catalog that shares no code with Iceberg's library. */
final class SeaweedFs implements AutoCloseable {
    /** The table bucket, which holds the catalog's tables. */
    static final String LAKE = "s3://warehouse";

    private static final InetAddress LOOPBACK = InetAddress.getLoopbackAddress();
    private static final List<String> SERVERS = List.of("master", "volume", "filer", "s3");
    private static final String CATALOG = "s3.port.iceberg";
    private static final String KEY = "test";

    private final Map<String, Integer> ports = freePorts();
    private final Path log;
    private final Process server;

    SeaweedFs(Path folder) throws IOException, InterruptedException {
        log = folder.resolve("weed.log");
        List<String> options = new ArrayList<>(List.of(
                "server",
                "-dir=" + folder,
                "-ip=127.0.0.1",
                "-ip.bind=127.0.0.1",
                "-master.telemetry=false",
                "-master.volumeSizeLimitMB=64",
                "-volume.max=30",
                "-s3"));
        ports.forEach((option, port) -> options.add("-" + option + "=" + port));
        server = weed(options);
        try {
            awaitCatalog();
            createTableBucket();
        } catch (IOException | InterruptedException e) {
            close();
            throw e;
        }
    }

    /** The sink's keys for the store and the catalog. */
    Map<String, String> settings() {
        return Map.of(
                "s3.endpoint", "http://127.0.0.1:" + ports.get("s3.port"),
                "s3.region", "us-east-1",
                "s3.path.style", "true",
                "aws.access.key.id", KEY,
                "aws.secret.access.key", KEY,
                "catalog", "rest",
                "catalog.url", "http://127.0.0.1:" + ports.get(CATALOG),
                "iceberg.catalog.rest.auth.type", "sigv4",
                "iceberg.catalog.rest.signing-name", "s3");
    }

    @Override
    public void close() {
        server.destroyForcibly().onExit().join();
    }

    private Process weed(List<String> arguments) throws IOException {
        String tools = Objects.requireNonNull(System.getenv("VARVE_TOOLS"), "Set VARVE_TOOLS, as .ci/run does");
        ProcessBuilder command = new ProcessBuilder(
                        Path.of(tools, "seaweedfs", "bin", "weed").toString())
                .directory(log.getParent().toFile())
                .redirectErrorStream(true)
                .redirectOutput(ProcessBuilder.Redirect.appendTo(log.toFile()));
        command.command().addAll(arguments);
        command.environment().putAll(Map.of("AWS_ACCESS_KEY_ID", KEY, "AWS_SECRET_ACCESS_KEY", KEY));
        return command.start();
    }

    private void awaitCatalog() throws IOException, InterruptedException {
        Instant deadline = Instant.now().plusSeconds(120);
        while (true) {
            try {
                new Socket(LOOPBACK, ports.get(CATALOG)).close();
                return;
            } catch (IOException notYet) {
                if (!server.isAlive() || Instant.now().isAfter(deadline)) {
                    throw new IOException("SeaweedFS did not start:\n" + Files.readString(log), notYet);
                }
                Thread.sleep(100);
            }
        }
    }

    private void createTableBucket() throws IOException, InterruptedException {
        Process shell = weed(List.of("shell", "-master=" + address("master"), "-filer=" + address("filer")));
        try (OutputStream commands = shell.getOutputStream()) {
            commands.write("s3tables.bucket -create -name warehouse -account admin\n".getBytes(UTF_8));
        }
        if (!shell.waitFor(2, TimeUnit.MINUTES) || shell.exitValue() != 0) {
            shell.destroyForcibly();
            throw new IOException("SeaweedFS made no table bucket:\n" + Files.readString(log));
        }
    }

    /** SeaweedFS writes a server's gRPC port after its HTTP port. */
    private String address(String name) {
        return "127.0.0.1:" + ports.get(name + ".port") + "." + ports.get(name + ".port.grpc");
    }

    /** By option. The sockets stay open until all are chosen, so that no port is chosen twice. */
    private static Map<String, Integer> freePorts() throws IOException {
        Map<String, ServerSocket> sockets = new HashMap<>(Map.of(CATALOG, new ServerSocket(0, 1, LOOPBACK)));
        for (String name : SERVERS) {
            sockets.put(name + ".port", new ServerSocket(0, 1, LOOPBACK));
            sockets.put(name + ".port.grpc", new ServerSocket(0, 1, LOOPBACK));
        }
        Map<String, Integer> ports = new HashMap<>();
        for (Map.Entry<String, ServerSocket> socket : sockets.entrySet()) {
            ports.put(socket.getKey(), socket.getValue().getLocalPort());
            socket.getValue().close();
        }
        return ports;
    }
}
