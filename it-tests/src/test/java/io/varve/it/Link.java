package io.varve.it;

import io.varve.embedded.Loopback;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;

/** A way to a loopback port that a test can cut. */
final class Link implements AutoCloseable {
    private final ServerSocket listener;
    private final int targetPort;
    private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
    private final AtomicInteger refused = new AtomicInteger();
    private boolean cut;

    Link(int targetPort) throws IOException {
        this.targetPort = targetPort;
        listener = new ServerSocket(0, 50, InetAddress.getByName(Loopback.HOST));
        spawn(this::accept);
    }

    String url() {
        return "http://" + Loopback.HOST + ":" + listener.getLocalPort();
    }

    /** Breaks the open connections, and each new one. */
    synchronized void cut() throws IOException {
        cut = true;
        for (Socket socket : sockets) {
            socket.close();
        }
    }

    synchronized void restore() {
        cut = false;
    }

    /** How many connections have met the cut. */
    int refused() {
        return refused.get();
    }

    @Override
    public void close() throws IOException {
        listener.close();
        cut();
    }

    private void accept() throws IOException {
        while (!listener.isClosed()) {
            join(listener.accept());
        }
    }

    private synchronized void join(Socket client) throws IOException {
        if (cut) {
            refused.incrementAndGet();
            client.close();
            return;
        }
        Socket server = new Socket(Loopback.HOST, targetPort);
        sockets.add(client);
        sockets.add(server);
        spawn(() -> copy(client, server));
        spawn(() -> copy(server, client));
    }

    private void copy(Socket from, Socket to) throws IOException {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            from.getInputStream().transferTo(to.getOutputStream());
        } finally {
            sockets.remove(from);
        }
    }

    private static void spawn(Transfer transfer) {
        Thread thread = new Thread(() -> {
            try {
                transfer.run();
            } catch (IOException e) {
                // A closed socket is how each of these threads is told to end.
            }
        });
        thread.setDaemon(true);
        thread.start();
    }

    private interface Transfer {
        void run() throws IOException;
    }
}
