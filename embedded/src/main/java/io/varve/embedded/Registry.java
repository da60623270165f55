package io.varve.embedded;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The two calls of Confluent's Schema Registry that a converter needs by default: register a schema, and get one by its
 * id. It keeps schemas in memory, and has neither subjects nor compatibility checks.
 */
public final class Registry implements AutoCloseable {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Pattern BY_ID = Pattern.compile("GET /schemas/ids/(\\d{1,9})");
    private static final Pattern REGISTER = Pattern.compile("POST /subjects/[^/]+/versions");

    private final List<String> schemas = new ArrayList<>();
    private final HttpServer server;

    private Registry(HttpServer server) {
        this.server = server;
    }

    public static Registry start() {
        try {
            Registry registry = new Registry(HttpServer.create(new InetSocketAddress(Loopback.HOST, 0), 0));
            registry.server.createContext("/", registry::answer);
            registry.server.start();
            return registry;
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot start a registry on " + Loopback.HOST, e);
        }
    }

    public int port() {
        return server.getAddress().getPort();
    }

    public String url() {
        return "http://" + Loopback.HOST + ":" + port();
    }

    /** The id of a schema; the same text always gets the same id. */
    public synchronized int register(String schema) {
        if (!schemas.contains(schema)) {
            schemas.add(schema);
        }
        return schemas.indexOf(schema) + 1;
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private synchronized void answer(HttpExchange exchange) throws IOException {
        String request =
                exchange.getRequestMethod() + " " + exchange.getRequestURI().getRawPath();
        Matcher byId = BY_ID.matcher(request);
        int id = byId.matches() ? Integer.parseInt(byId.group(1)) : 0;
        if (REGISTER.matcher(request).matches()) {
            String schema =
                    JSON.readTree(exchange.getRequestBody()).path("schema").asText();
            reply(exchange, 200, Map.of("id", register(schema)));
        } else if (id >= 1 && id <= schemas.size()) {
            reply(exchange, 200, Map.of("schema", schemas.get(id - 1)));
        } else {
            reply(exchange, 404, Map.of("error_code", 40403, "message", "Schema not found"));
        }
    }

    private static void reply(HttpExchange exchange, int status, Map<String, Object> body) throws IOException {
        byte[] bytes = JSON.writeValueAsBytes(body);
        try (exchange) {
            exchange.getResponseHeaders().set("Content-Type", "application/vnd.schemaregistry.v1+json");
            exchange.sendResponseHeaders(status, bytes.length);
            exchange.getResponseBody().write(bytes);
        }
    }
}
