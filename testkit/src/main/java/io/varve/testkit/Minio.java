package io.varve.testkit;

import java.io.IOException;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.Proxy;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.Map;
import java.util.Objects;

/** A MinIO process that talks to nobody but its clients. */
record Minio(Process process, int port) {

    static Minio start(Path folder) {
        String tools = Objects.requireNonNull(System.getenv("VARVE_TOOLS"), "Set VARVE_TOOLS, as .ci/run does");
        Path log = folder.resolve("minio.log");
        try {
            int port = freePort();
            ProcessBuilder command = new ProcessBuilder(
                            Path.of(tools, "minio", "bin", "minio").toString(),
                            "server",
                            "--quiet",
                            "--address=127.0.0.1:" + port,
                            "--certs-dir=" + folder.resolve("certs"),
                            folder.resolve("data").toString())
                    .redirectErrorStream(true)
                    .redirectOutput(log.toFile());
            command.environment()
                    .putAll(Map.of(
                            "MINIO_ROOT_USER",
                            S3Server.ACCESS_KEY,
                            "MINIO_ROOT_PASSWORD",
                            S3Server.SECRET_KEY,
                            "MINIO_KMS_SECRET_KEY",
                            S3Server.MINIO_KMS_KEY + ":" + Base64.getEncoder().encodeToString(new byte[32]),
                            "MINIO_BROWSER",
                            "off",
                            "MINIO_UPDATE",
                            "off",
                            "MINIO_CALLHOME_ENABLE",
                            "off"));
            Minio minio = new Minio(command.start(), port);
            Runtime.getRuntime().addShutdownHook(new Thread(minio.process()::destroyForcibly));
            Instant deadline = Instant.now().plusSeconds(120);
            while (!minio.isReady()) {
                if (!minio.process().isAlive() || Instant.now().isAfter(deadline)) {
                    minio.stop();
                    throw new IllegalStateException("MinIO did not start:\n" + Files.readString(log));
                }
                Thread.sleep(100);
            }
            return minio;
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException("MinIO did not start", e);
        }
    }

    void stop() throws InterruptedException {
        process.destroyForcibly().waitFor();
    }

    private boolean isReady() {
        try {
            URI health = URI.create("http://127.0.0.1:" + port + "/minio/health/cluster");
            return ((HttpURLConnection) health.toURL().openConnection(Proxy.NO_PROXY)).getResponseCode() == 200;
        } catch (IOException notListening) {
            return false;
        }
    }

    private static int freePort() throws IOException {
        try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            return socket.getLocalPort();
        }
    }
}
