package io.varve.benchmarks.harness;

import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;

/** Stands in front of the S3 server and counts requests. It changes no byte, so signatures hold. */
public final class StoreRelay implements AutoCloseable {
    private static final int BUFFER_BYTES = 64 * 1024;

    private final ServerSocket listener;
    private final int serverPort;
    private final AtomicLong requests = new AtomicLong();
    private final AtomicLong linkFreeAt = new AtomicLong(System.nanoTime());
    private volatile Duration latency = Duration.ZERO;
    private volatile long bytesASecond = Long.MAX_VALUE;
    private volatile long lastUsed = System.nanoTime();

    private interface Transfer {
        void run() throws IOException;
    }

    StoreRelay(URI server) {
        serverPort = server.getPort();
        try {
            listener = new ServerSocket(0, 1024, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        inBackground(() -> {
            while (true) {
                Socket client = listener.accept();
                inBackground(() -> relay(client));
            }
        });
    }

    public URI endpoint() {
        return URI.create("http://127.0.0.1:" + listener.getLocalPort());
    }

    /** Holds each request back by {@code latency}, and lets all uploads share one link of this speed. */
    public void slowTo(Duration latency, long bytesASecond) {
        this.latency = latency;
        this.bytesASecond = bytesASecond;
    }

    /** How many have begun so far. */
    public long requests() {
        return requests.get();
    }

    /** The time since a client last sent anything. */
    public Duration quietFor() {
        return Duration.ofNanos(System.nanoTime() - lastUsed);
    }

    private void relay(Socket client) throws IOException {
        try (client;
                Socket server = new Socket(InetAddress.getLoopbackAddress(), serverPort)) {
            client.setTcpNoDelay(true);
            server.setTcpNoDelay(true);
            InputStream in = new BufferedInputStream(client.getInputStream());
            inBackground(() -> {
                try (client) {
                    server.getInputStream().transferTo(client.getOutputStream());
                }
            });
            byte[] buffer = new byte[BUFFER_BYTES];
            while (true) {
                relayRequest(in, server.getOutputStream(), buffer);
            }
        }
    }

    private void relayRequest(InputStream in, OutputStream out, byte[] buffer) throws IOException {
        StringBuilder head = new StringBuilder(line(in));
        requests.incrementAndGet();
        LockSupport.parkNanos(latency.toNanos());
        long length = 0;
        boolean chunked = false;
        String header;
        do {
            header = line(in);
            head.append(header);
            header = header.strip().toLowerCase(Locale.ROOT);
            chunked |= header.startsWith("transfer-encoding:") && header.endsWith("chunked");
            if (header.startsWith("content-length:")) {
                length =
                        Long.parseLong(header.substring(header.indexOf(':') + 1).strip());
            }
        } while (!header.isEmpty());
        send(head.toString(), out);
        if (!chunked) {
            copy(in, out, length, buffer);
            return;
        }
        while ((length = Long.parseLong(send(line(in), out).split("[;\r]", 2)[0], 16)) > 0) {
            copy(in, out, length + "\r\n".length(), buffer);
        }
        String trailer;
        do {
            trailer = send(line(in), out);
        } while (!trailer.isBlank());
    }

    /** With its line break. */
    private static String line(InputStream in) throws IOException {
        StringBuilder line = new StringBuilder();
        int next;
        do {
            next = in.read();
            if (next < 0) {
                throw new EOFException();
            }
            line.append((char) next);
        } while (next != '\n');
        return line.toString();
    }

    private String send(String text, OutputStream out) throws IOException {
        out.write(text.getBytes(StandardCharsets.ISO_8859_1));
        lastUsed = System.nanoTime();
        return text;
    }

    private void copy(InputStream in, OutputStream out, long length, byte[] buffer) throws IOException {
        for (long left = length; left > 0; ) {
            int count = in.read(buffer, 0, (int) Math.min(left, buffer.length));
            if (count < 0) {
                throw new EOFException();
            }
            awaitLink(count);
            out.write(buffer, 0, count);
            lastUsed = System.nanoTime();
            left -= count;
        }
    }

    private void awaitLink(int bytes) {
        long now = System.nanoTime();
        long nanos = TimeUnit.SECONDS.toNanos(bytes) / bytesASecond;
        LockSupport.parkNanos(linkFreeAt.updateAndGet(free -> Math.max(free, now) + nanos) - now);
    }

    private static void inBackground(Transfer transfer) {
        Thread thread = new Thread(
                () -> {
                    try {
                        transfer.run();
                    } catch (IOException expected) {
                        // One side has closed its socket, which is how every transfer ends.
                    }
                },
                "store-relay");
        thread.setDaemon(true);
        thread.start();
    }

    @Override
    public void close() {
        try {
            listener.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
