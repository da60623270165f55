package io.varve.registry.http;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.MissingNode;
import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.HttpURLConnection;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.URI;
import java.net.URL;
import java.net.URLConnection;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.HttpsURLConnection;
import org.jspecify.annotations.Nullable;

/**
 * Single HTTP exchanges. They use {@link HttpURLConnection} because Java 17's newer client has threads that cannot be
 * closed, and Connect before 4.1 never closes a converter anyway.
 */
final class Http {
    private static final int MAX_REPLY_BYTES = 32 << 20;
    private static final ObjectMapper JSON = new ObjectMapper();

    private final int connectTimeout;
    private final int readTimeout;
    private final @Nullable Proxy proxy;
    private final Tls tls;
    private final Set<HttpURLConnection> underWay = ConcurrentHashMap.newKeySet();

    /** A reply's status, and its body if that is JSON. */
    record Reply(int status, JsonNode body) {
        boolean isTransientFailure() {
            return status >= 500 || status == 429 || status == 408 || status < 200;
        }
    }

    Http(RegistryConfig config) {
        connectTimeout = config.number(RegistryOption.CONNECT_TIMEOUT);
        readTimeout = config.number(RegistryOption.READ_TIMEOUT);
        proxy = proxy(config);
        tls = new Tls(config);
    }

    private static @Nullable Proxy proxy(RegistryConfig config) {
        String host = config.text(RegistryOption.PROXY_HOST);
        if (host == null) {
            return null;
        }
        int port = config.number(RegistryOption.PROXY_PORT);
        if (port < 1 || port > 65535) {
            throw RegistryConfig.invalid(RegistryOption.PROXY_PORT, "proxy.host needs a port from 1 to 65535");
        }
        return new Proxy(Proxy.Type.HTTP, InetSocketAddress.createUnresolved(host, port));
    }

    /** A POST if there is a body, otherwise a GET. Redirects are not followed: they could lead credentials astray. */
    Reply send(String url, Map<String, String> headers, @Nullable String body) throws IOException {
        URL target = URI.create(url).toURL();
        URLConnection opened = proxy == null ? target.openConnection() : target.openConnection(proxy);
        HttpURLConnection connection = (HttpURLConnection) opened;
        if (connection instanceof HttpsURLConnection secure) {
            tls.applyTo(secure);
        }
        connection.setConnectTimeout(connectTimeout);
        connection.setReadTimeout(readTimeout);
        connection.setInstanceFollowRedirects(false);
        connection.setUseCaches(false);
        headers.forEach(connection::setRequestProperty);
        underWay.add(connection);
        try {
            if (body != null) {
                connection.setDoOutput(true);
                try (OutputStream out = connection.getOutputStream()) {
                    out.write(body.getBytes(StandardCharsets.UTF_8));
                }
            }
            int status = connection.getResponseCode();
            try (InputStream in = status < 400 ? connection.getInputStream() : connection.getErrorStream()) {
                return new Reply(
                        status, in == null ? MissingNode.getInstance() : parse(in.readNBytes(MAX_REPLY_BYTES)));
            }
        } finally {
            underWay.remove(connection);
        }
    }

    private static JsonNode parse(byte[] body) {
        try {
            return JSON.readTree(body);
        } catch (IOException notJson) {
            return MissingNode.getInstance();
        }
    }

    /** Breaks off the exchanges that other threads are waiting on. */
    void abort() {
        underWay.forEach(HttpURLConnection::disconnect);
    }
}
