package io.varve.registry;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;

/** A server that notes each request and gives scripted replies, and after those the schema {@code "string"}. */
final class Front implements AutoCloseable {
    static final InetSocketAddress LOOPBACK = new InetSocketAddress("127.0.0.1", 0);

    record Request(String uri, Headers headers, String body) {}

    private record Reply(int status, String body) {}

    final List<Request> requests = new CopyOnWriteArrayList<>();
    private final Queue<Reply> script = new ConcurrentLinkedQueue<>();
    private final HttpServer server;

    Front() throws IOException {
        this(HttpServer.create(LOOPBACK, 0));
    }

    Front(HttpServer server) {
        this.server = server;
        server.createContext("/", this::handle);
        server.start();
    }

    Front reply(int status, String body) {
        script.add(new Reply(status, body));
        return this;
    }

    int port() {
        return server.getAddress().getPort();
    }

    String url() {
        return "http://127.0.0.1:" + port();
    }

    List<String> header(String name) {
        return requests.stream()
                .map(request -> request.headers().getFirst(name))
                .toList();
    }

    private void handle(HttpExchange exchange) throws IOException {
        try (exchange) {
            String sent = new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
            requests.add(new Request(exchange.getRequestURI().toString(), exchange.getRequestHeaders(), sent));
            Reply reply =
                    script.isEmpty() ? new Reply(200, "{\"id\":1,\"schema\":\"\\\"string\\\"\"}") : script.remove();
            byte[] body = reply.body().getBytes(StandardCharsets.UTF_8);
            exchange.getResponseHeaders().set("Connection", "close");
            exchange.sendResponseHeaders(reply.status(), body.length);
            exchange.getResponseBody().write(body);
        }
    }

    @Override
    public void close() {
        server.stop(0);
    }
}
