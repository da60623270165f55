package io.varve.testkit;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * An HTTP proxy on loopback in front of one S3 server. It keeps each request, and lets a test answer in the server's
 * place. Whatever host a request names, it goes to that server or nowhere.
 */
public final class S3Relay implements AutoCloseable {
    private static final Set<String> OF_ONE_HOP = Set.of(
            "connection",
            "content-length",
            "expect",
            "host",
            "proxy-authorization",
            "proxy-connection",
            "transfer-encoding",
            "upgrade");

    /** A request as it arrived. */
    public record Request(String method, URI uri, Headers headers, String body) {
        public @Nullable String header(String name) {
            return headers.getFirst(name);
        }

        /** Whether it has this method, and this text in its decoded path and query. */
        public boolean is(String wanted, String part) {
            return method.equals(wanted) && (uri.getPath() + "?" + uri.getQuery()).contains(part);
        }
    }

    /** What the client gets. */
    public record Reply(int status, Map<String, List<String>> headers, String body) {
        /** The connection is closed with no answer. */
        public static final Reply NONE = of(0, "");

        public static Reply of(int status, String body) {
            return new Reply(status, Map.of(), body);
        }

        public static Reply error(int status, String code) {
            return of(status, "<Error><Code>" + code + "</Code><Message>As the test wishes</Message></Error>");
        }
    }

    /** Answers a request; {@code server} passes it on. */
    public interface Script {
        Reply answer(Request request, Supplier<Reply> server);
    }

    private final S3Server target;
    private final HttpServer listener;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final HttpClient client = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .executor(threads)
            .build();
    private final List<Request> requests = new CopyOnWriteArrayList<>();
    private volatile Script script = (request, server) -> server.get();

    public S3Relay(S3Server target) {
        this.target = target;
        try {
            listener = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        listener.createContext("/", this::serve);
        listener.setExecutor(threads);
        listener.start();
    }

    public String url() {
        return "http://127.0.0.1:" + listener.getAddress().getPort();
    }

    /** The sink's keys for the server behind this proxy, in a map that may be changed. */
    public Map<String, String> settings() {
        Map<String, String> settings = new HashMap<>(target.settings());
        settings.put("s3.proxy.url", url());
        return settings;
    }

    public void follow(Script next) {
        script = next;
    }

    /** The requests so far, in a list that may be cleared. Bodies have a character for each byte. */
    public List<Request> requests() {
        return requests;
    }

    @Override
    public void close() {
        listener.stop(0);
        threads.shutdownNow();
    }

    private void serve(HttpExchange exchange) throws IOException {
        try (exchange) {
            String body = new String(exchange.getRequestBody().readAllBytes(), ISO_8859_1);
            Request request = new Request(
                    exchange.getRequestMethod(), exchange.getRequestURI(), exchange.getRequestHeaders(), body);
            requests.add(request);
            Reply reply = script.answer(request, () -> forward(request));
            if (reply.equals(Reply.NONE)) {
                return;
            }
            reply.headers().forEach((name, values) -> {
                if (request.method().equals("HEAD") || !OF_ONE_HOP.contains(name.toLowerCase(Locale.ROOT))) {
                    exchange.getResponseHeaders().put(name, values);
                }
            });
            if ("close".equals(request.header("Connection"))) {
                exchange.getResponseHeaders().set("Connection", "close");
            }
            boolean empty = reply.body().isEmpty() || request.method().equals("HEAD");
            exchange.sendResponseHeaders(
                    reply.status(), empty ? -1 : reply.body().length());
            if (!empty) {
                exchange.getResponseBody().write(reply.body().getBytes(ISO_8859_1));
            }
        }
    }

    private Reply forward(Request request) {
        String query = request.uri().getRawQuery();
        HttpRequest.Builder next = HttpRequest.newBuilder(
                        URI.create(target.endpoint() + request.uri().getRawPath() + (query == null ? "" : "?" + query)))
                .method(request.method(), HttpRequest.BodyPublishers.ofString(request.body(), ISO_8859_1));
        request.headers().forEach((name, values) -> {
            if (!OF_ONE_HOP.contains(name.toLowerCase(Locale.ROOT))) {
                values.forEach(value -> next.header(name, value));
            }
        });
        try {
            HttpResponse<String> response = client.send(next.build(), HttpResponse.BodyHandlers.ofString(ISO_8859_1));
            return new Reply(response.statusCode(), response.headers().map(), response.body());
        } catch (IOException e) {
            return Reply.NONE;
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            return Reply.NONE;
        }
    }
}
