package io.varve.embedded;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A client of one worker's REST API. */
public final class ConnectApi {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final HttpClient HTTP = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private static final int REBALANCING = 409;

    private final URI url;

    ConnectApi(URI url) {
        this.url = url;
    }

    /** An answer of any status. */
    public record Reply(int status, JsonNode body) {
        public boolean isSuccess() {
            return status / 100 == 2;
        }
    }

    public URI url() {
        return url;
    }

    /** Creates a connector, or changes its config. */
    public void put(String name, Map<String, String> config) {
        call("PUT", connector(name) + "/config", config);
    }

    /** The messages of the validate call, by the key at fault; empty for a good config. */
    public Map<String, List<String>> validate(Map<String, String> config) {
        String plugin = escape(config.getOrDefault("connector.class", ""));
        Map<String, List<String>> errors = new LinkedHashMap<>();
        for (JsonNode key : call("PUT", "/connector-plugins/" + plugin + "/config/validate", config)
                .path("configs")) {
            for (JsonNode error : key.at("/value/errors")) {
                errors.computeIfAbsent(key.at("/value/name").asText(), name -> new ArrayList<>())
                        .add(error.asText());
            }
        }
        return errors;
    }

    /** The state of each task, such as {@code RUNNING}; empty until the tasks exist. */
    public List<String> taskStates(String name) {
        return status(name).path("tasks").findValuesAsText("state");
    }

    /** The stack trace of the connector or of one of its tasks, if any has failed. */
    public Optional<String> failure(String name) {
        return status(name).findValuesAsText("trace").stream().findFirst();
    }

    /** Waits until the connector has tasks and all of them run, and throws if one fails. */
    public void awaitRunning(String name) {
        Wait.until("the tasks of " + name, () -> {
            requireNoFailure(name);
            List<String> states = taskStates(name);
            return !states.isEmpty() && states.stream().allMatch("RUNNING"::equals);
        });
    }

    public void requireNoFailure(String name) {
        failure(name).ifPresent(trace -> {
            throw new IllegalStateException("Connector " + name + " failed: " + trace);
        });
    }

    /** Returns once the connector's tasks are gone. */
    public void stop(String name) {
        call("PUT", connector(name) + "/stop", null);
        Wait.until(name + " to stop", () -> {
            JsonNode status = status(name);
            return status.at("/connector/state").asText().equals("STOPPED")
                    && status.path("tasks").isEmpty();
        });
    }

    public void resume(String name) {
        call("PUT", connector(name) + "/resume", null);
    }

    public void delete(String name) {
        call("DELETE", connector(name), null);
    }

    /** Makes a request that must succeed, repeating it while the workers rebalance. */
    public JsonNode call(String method, String path, @Nullable Object body) {
        Reply[] reply = new Reply[1];
        Wait.until("the end of a rebalance", () -> {
            reply[0] = send(method, path, body);
            return reply[0].status() != REBALANCING;
        });
        if (!reply[0].isSuccess()) {
            throw new RefusedException(reply[0].body().path("message").asText());
        }
        return reply[0].body();
    }

    /** Makes one request, with {@code body} written as JSON. */
    public Reply send(String method, String path, @Nullable Object body) {
        try {
            HttpRequest request = HttpRequest.newBuilder(url.resolve(path))
                    .timeout(Wait.TIMEOUT)
                    .header("Content-Type", "application/json")
                    .method(
                            method,
                            body == null
                                    ? BodyPublishers.noBody()
                                    : BodyPublishers.ofByteArray(JSON.writeValueAsBytes(body)))
                    .build();
            HttpResponse<String> response = HTTP.send(request, BodyHandlers.ofString());
            String text = response.body();
            // Until its routes are set up, a worker answers in HTML.
            return new Reply(response.statusCode(), JSON.readTree(text.startsWith("<") ? "" : text));
        } catch (IOException e) {
            throw new UncheckedIOException(method + " " + url.resolve(path) + " failed", e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new IllegalStateException("Interrupted", e);
        }
    }

    /** Workers before 3.9 have no {@code /health}; only a worker that has joined its group can look a name up. */
    boolean isReady() {
        try {
            return send("GET", "/connectors/none/config", null)
                    .body()
                    .path("message")
                    .asText()
                    .contains("Connector none not found");
        } catch (UncheckedIOException e) {
            return false;
        }
    }

    private JsonNode status(String name) {
        return send("GET", connector(name) + "/status", null).body();
    }

    private static String connector(String name) {
        return "/connectors/" + escape(name);
    }

    private static String escape(String segment) {
        return URLEncoder.encode(segment, StandardCharsets.UTF_8).replace("+", "%20");
    }

    /** The worker answered with an error; the message is the worker's. */
    public static final class RefusedException extends RuntimeException {
        RefusedException(String message) {
            super(message);
        }
    }
}
