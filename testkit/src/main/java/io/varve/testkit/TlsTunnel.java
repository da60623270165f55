package io.varve.testkit;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;

/** Puts TLS, with a self-signed certificate, in front of a server on loopback. */
public final class TlsTunnel implements AutoCloseable {
    public static final String PASSWORD = "changeit";

    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Path keyStore;
    private final ServerSocket listener;

    public TlsTunnel(URI server, Path folder) throws IOException, GeneralSecurityException, InterruptedException {
        keyStore = folder.resolve("tunnel.p12");
        List<String> keytool = new ArrayList<>(List.of(
                Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
                "-keystore",
                keyStore.toString()));
        keytool.addAll(List.of(
                ("-J-Xmx64m -genkeypair -keyalg EC -dname CN=tunnel -ext san=ip:127.0.0.1 -storepass " + PASSWORD)
                        .split(" ")));
        new ProcessBuilder(keytool).start().waitFor();
        KeyManagerFactory keys = KeyManagerFactory.getInstance(KeyManagerFactory.getDefaultAlgorithm());
        keys.init(KeyStore.getInstance(keyStore.toFile(), PASSWORD.toCharArray()), PASSWORD.toCharArray());
        SSLContext tls = SSLContext.getInstance("TLS");
        tls.init(keys.getKeyManagers(), null, null);
        listener = tls.getServerSocketFactory().createServerSocket(0, 50, InetAddress.getLoopbackAddress());
        threads.execute(() -> accept(server));
    }

    public String url() {
        return "https://127.0.0.1:" + listener.getLocalPort();
    }

    /** Holds the certificate, so it serves as a client's trust store too. */
    public Path keyStore() {
        return keyStore;
    }

    @Override
    public void close() throws IOException {
        listener.close();
        threads.shutdownNow();
    }

    private void accept(URI server) {
        try {
            while (true) {
                Socket client = listener.accept();
                Socket target = new Socket(server.getHost(), server.getPort());
                threads.execute(() -> copy(client, target));
                threads.execute(() -> copy(target, client));
            }
        } catch (IOException expected) {
            // The tunnel is closed.
        }
    }

    private static void copy(Socket from, Socket to) {
        try (to) {
            to.setTcpNoDelay(true);
            from.getInputStream().transferTo(to.getOutputStream());
        } catch (IOException expected) {
            // One side has hung up, and the other now learns of it.
        }
    }
}
