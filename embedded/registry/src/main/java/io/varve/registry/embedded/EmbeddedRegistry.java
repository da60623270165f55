package io.varve.registry.embedded;

import com.fasterxml.jackson.core.JacksonException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.varve.registry.embedded.SchemaStore.ApiError;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.avro.Schema;

/**
 * A small in-memory schema registry for the demo and for tests, on a free loopback port. It answers the calls that
 * serializers make, with references and GUIDs. It checks no compatibility and deletes nothing.
 */
public final class EmbeddedRegistry implements AutoCloseable {
    private static final String HOST = "127.0.0.1";
    private static final ObjectMapper JSON = new ObjectMapper();

    private final SchemaStore store = new SchemaStore();
    private final HttpServer server;
    private volatile int failure;

    private EmbeddedRegistry(HttpServer server) {
        this.server = server;
    }

    @SuppressWarnings("AddressSelection") // a literal address, which the URL must match
    public static EmbeddedRegistry start() {
        try {
            EmbeddedRegistry registry = new EmbeddedRegistry(HttpServer.create(new InetSocketAddress(HOST, 0), 0));
            registry.server.createContext("/", registry::handle);
            registry.server.start();
            return registry;
        } catch (IOException e) {
            throw new UncheckedIOException("Cannot start a schema registry on " + HOST, e);
        }
    }

    public String url() {
        return "http://" + HOST + ":" + server.getAddress().getPort();
    }

    /** Registers a schema without going through HTTP, and returns its id. */
    public int register(String subject, Schema schema) {
        return store.register(subject, JSON.createObjectNode().put("schema", schema.toString()))
                .path("id")
                .asInt();
    }

    /** Answers every request with this HTTP status, until {@link #recover}. */
    public void failWith(int status) {
        failure = status;
    }

    public void recover() {
        failure = 0;
    }

    @Override
    public void close() {
        server.stop(0);
    }

    private void handle(HttpExchange exchange) throws IOException {
        try (exchange) {
            int status = 200;
            Object answer;
            try {
                answer = answer(exchange);
            } catch (ApiError e) {
                status = e.code < 1000 ? e.code : e.code / 100;
                answer = Map.of("error_code", e.code, "message", String.valueOf(e.getMessage()));
            }
            byte[] body = JSON.writeValueAsBytes(answer);
            exchange.getResponseHeaders().set("Content-Type", "application/vnd.schemaregistry.v1+json");
            // On a kept connection, this server's separate writes of head and body wait 40 ms for each other.
            exchange.getResponseHeaders().set("Connection", "close");
            exchange.sendResponseHeaders(status, body.length);
            exchange.getResponseBody().write(body);
        }
    }

    private Object answer(HttpExchange exchange) throws IOException {
        byte[] body = exchange.getRequestBody().readAllBytes();
        int status = failure;
        if (status != 0) {
            throw new ApiError(status, "Failing on request");
        }
        List<String> path = Arrays.stream(exchange.getRequestURI().getRawPath().split("/", -1))
                .filter(part -> !part.isEmpty())
                .map(part -> URLDecoder.decode(part.replace("+", "%2B"), StandardCharsets.UTF_8))
                .toList();
        String method = exchange.getRequestMethod() + " ";
        if (matches(method, path, "GET schemas/ids/*")) {
            return store.byId(number(path.get(2)));
        } else if (matches(method, path, "GET schemas/guids/*")) {
            return store.byGuid(path.get(2));
        } else if (matches(method, path, "GET schemas/types")) {
            return List.of("AVRO");
        } else if (matches(method, path, "GET subjects")) {
            return store.subjects();
        } else if (matches(method, path, "GET subjects/*/versions")) {
            return IntStream.rangeClosed(1, store.versionCount(path.get(1))).toArray();
        } else if (matches(method, path, "GET subjects/*/versions/*")) {
            return store.version(path.get(1), path.get(3).equals("latest") ? -1 : number(path.get(3)));
        } else if (matches(method, path, "POST subjects/*/versions")) {
            return store.register(path.get(1), request(body));
        } else if (matches(method, path, "POST subjects/*")) {
            return store.lookUp(path.get(1), request(body));
        }
        throw new ApiError(404, "HTTP 404 Not Found");
    }

    private static boolean matches(String method, List<String> path, String route) {
        if (!route.startsWith(method)) {
            return false;
        }
        String[] parts = route.substring(method.length()).split("/", -1);
        return parts.length == path.size()
                && IntStream.range(0, parts.length).allMatch(i -> parts[i].equals("*") || parts[i].equals(path.get(i)));
    }

    private static int number(String text) {
        try {
            return Integer.parseInt(text);
        } catch (NumberFormatException e) {
            throw new ApiError(42202, "'" + text + "' is not a number");
        }
    }

    private static JsonNode request(byte[] body) throws IOException {
        try {
            return JSON.readTree(body);
        } catch (JacksonException e) {
            throw new ApiError(400, "The request is not JSON");
        }
    }
}
