package io.varve.it;

import io.varve.embedded.Loopback;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Pattern;

/** A way to an HTTP server on loopback that stops chosen requests, so that a fault can strike at an exact step. */
final class Tripwire implements AutoCloseable {
    private final ServerSocket listener;
    private final URI server;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final Deque<Trap> traps = new ArrayDeque<>();
    private final ExecutorService threads = Executors.newCachedThreadPool();

    private volatile int sprung;

    private record Trap(Pattern requestLine, Runnable fault) {}

    Tripwire(URI server) throws IOException {
        this.server = server;
        listener = new ServerSocket(0, 50, InetAddress.getByName(Loopback.HOST));
        threads.submit(this::accept);
    }

    String url() {
        return "http://" + Loopback.HOST + ":" + listener.getLocalPort();
    }

    /** Once the earlier traps have sprung, the next such request sets off the fault, and is never answered. */
    synchronized void at(String requestLine, Runnable fault) {
        traps.add(new Trap(Pattern.compile(requestLine), fault));
    }

    synchronized boolean allSprung() {
        return traps.isEmpty();
    }

    @Override
    public void close() throws IOException {
        listener.close();
        for (Socket socket : sockets) {
            socket.close();
        }
        threads.shutdownNow();
    }

    /** Ends, as the other threads do, with the exception of a closed socket. */
    private Void accept() throws IOException {
        while (true) {
            Socket client = listener.accept();
            Socket target = new Socket(server.getHost(), server.getPort());
            for (Socket socket : List.of(client, target)) {
                socket.setTcpNoDelay(true);
                sockets.add(socket);
            }
            int sprungBefore = sprung;
            threads.submit(() -> forward(client, target, sprungBefore));
            threads.submit(() -> {
                try (client) {
                    return target.getInputStream().transferTo(client.getOutputStream());
                }
            });
        }
    }

    /** A client waits for each answer, so a request always starts a read. */
    private Void forward(Socket client, Socket target, int sprungBefore) throws IOException {
        try (target) {
            byte[] bytes = new byte[1 << 16];
            for (int length; (length = client.getInputStream().read(bytes)) > 0; ) {
                String request = new String(bytes, 0, Math.min(length, 2000), StandardCharsets.ISO_8859_1);
                if (springs(request, sprungBefore)) {
                    client.getInputStream().transferTo(OutputStream.nullOutputStream());
                } else {
                    target.getOutputStream().write(bytes, 0, length);
                }
            }
        }
        return null;
    }

    /** A connection from before the last fault may be that of a process which it killed. */
    private synchronized boolean springs(String request, int sprungBefore) {
        if (sprungBefore != sprung
                || traps.isEmpty()
                || !traps.peek().requestLine().matcher(request).lookingAt()) {
            return false;
        }
        traps.remove().fault().run();
        sprung++;
        return true;
    }
}
