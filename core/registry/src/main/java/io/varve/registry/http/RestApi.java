package io.varve.registry.http;

import static io.varve.registry.RegistryException.Reason.BAD_SCHEMA;
import static io.varve.registry.RegistryException.Reason.CANCELLED;
import static io.varve.registry.RegistryException.Reason.NOT_FOUND;
import static io.varve.registry.RegistryException.Reason.REFUSED;
import static io.varve.registry.RegistryException.Reason.UNAVAILABLE;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.common.Backoff;
import io.varve.registry.RegistryException;
import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import java.io.IOException;
import java.security.GeneralSecurityException;
import java.security.cert.CertificateException;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Calls the registry until it gives a verdict, going round its URLs and waiting out outages.
 *
 * <p>A record is blamed only on the registry's own word: an error code of its API. A proxy's 404 page, or a 200 that
 * lacks the answer, is an outage, since skipping records for it would lose them.
 */
public final class RestApi {
    private static final Logger LOG = LoggerFactory.getLogger(RestApi.class);
    private static final String MEDIA_TYPE = "application/vnd.schemaregistry.v1+json";
    private static final int NOT_PERMITTED = 42205;
    private static final int MAX_QUOTED_CHARS = 1000;

    public static final String GUID_PATH = "/schemas/guids/";

    private final RegistryConfig config;
    private final List<Address> addresses;
    private final Http http;
    private final Credentials credentials;
    private final CountDownLatch closed = new CountDownLatch(1);
    private volatile int lastGood;

    /** A GET, or a POST of the body. A true answer has the {@code expected} member. */
    public record Call(String path, @Nullable String body, String expected) {
        @Override
        public String toString() {
            return (body == null ? "GET " : "POST ") + path;
        }
    }

    public RestApi(RegistryConfig config) {
        this.config = config;
        addresses = config.list(RegistryOption.URL).stream()
                .map(url -> Address.parse(RegistryOption.URL, url))
                .toList();
        if (addresses.isEmpty()) {
            throw RegistryConfig.invalid(RegistryOption.URL, "it is missing. " + RegistryOption.URL.doc());
        }
        http = new Http(config);
        credentials = new Credentials(config, http);
    }

    public JsonNode call(Call call) {
        long start = System.nanoTime();
        Backoff backoff = new Backoff(
                Clock.systemUTC(),
                ThreadLocalRandom.current(),
                Math.max(1, config.number(RegistryOption.RETRIES_WAIT)),
                Math.max(1, config.number(RegistryOption.RETRIES_MAX_WAIT)));
        for (int retries = 0; ; retries++) {
            try {
                return tryEach(call);
            } catch (IOException e) {
                long waited = TimeUnit.NANOSECONDS.toMillis(System.nanoTime() - start);
                long left = config.number(RegistryOption.RETRIES_TIMEOUT) - waited;
                if (left <= 0 && retries >= config.number(RegistryOption.MAX_RETRIES)) {
                    throw new RegistryException(
                            UNAVAILABLE,
                            "the schema registry did not answer " + call + " in " + waited + " ms (" + e.getMessage()
                                    + "). Check schema.registry.url, or raise retries.timeout.ms to wait longer",
                            e);
                }
                LOG.warn("The schema registry did not answer {} ({}); trying again", call, e.getMessage());
                long waitMs = backoff.failed();
                sleep(left > 0 ? Math.min(waitMs, left) : waitMs);
            }
        }
    }

    public void close() {
        closed.countDown();
        http.abort();
    }

    private JsonNode tryEach(Call call) throws IOException {
        int first = lastGood;
        for (int i = 0; ; i++) {
            sleep(0);
            int index = (first + i) % addresses.size();
            Address address = addresses.get(index);
            try {
                JsonNode answer = ask(address, call);
                lastGood = index;
                return answer;
            } catch (IOException e) {
                sleep(0);
                refuseIfUntrusted(address, e);
                if (i == addresses.size() - 1) {
                    throw new IOException(address + ": " + e, e);
                }
            }
        }
    }

    private JsonNode ask(Address address, Call call) throws IOException {
        Http.Reply reply = send(address, call);
        if (reply.status() == 401 && credentials.renew()) {
            reply = send(address, call);
        }
        int status = reply.status();
        int code = reply.body().path("error_code").asInt();
        if (status / 100 == 2 && reply.body().hasNonNull(call.expected())) {
            return reply.body();
        }
        String said = "HTTP " + status + quote(reply);
        if (status == 404 && code / 100 == 404) {
            throw new RegistryException(NOT_FOUND, address + " answered " + call + " with " + said);
        }
        if (status == 404 && call.path().startsWith(GUID_PATH) && knowsNoGuids(address, call)) {
            throw new RegistryException(NOT_FOUND, address + " is too old to know schemas by GUID");
        }
        if (reply.isTransientFailure() || status / 100 == 2 || (status == 404 && code == 0)) {
            throw new IOException(said);
        }
        if (call.body() != null && (status == 409 || (status == 422 && code != NOT_PERMITTED))) {
            throw new RegistryException(BAD_SCHEMA, address + " answered " + call + " with " + said);
        }
        throw new RegistryException(
                REFUSED,
                "the schema registry at " + address + " refused " + call + " with " + said
                        + (status == 401 || status == 403
                                ? ". Check the basic.auth or bearer.auth settings, and what that user may do"
                                : ". Check schema.registry.url, and the registry's mode"));
    }

    /** True if a registry is there and still says 404. One damaged magic byte must not pass for an outage. */
    private boolean knowsNoGuids(Address address, Call call) throws IOException {
        return send(address, new Call("/schemas/types", null, "")).body().isArray()
                && send(address, call).status() == 404;
    }

    private Http.Reply send(Address address, Call call) throws IOException {
        Map<String, String> headers = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        headers.put("Accept", MEDIA_TYPE + ", application/json");
        if (call.body() != null) {
            headers.put("Content-Type", MEDIA_TYPE);
        }
        headers.putAll(config.headers());
        headers.putAll(credentials.headers(address));
        try {
            return http.send(address.resolve(call.path()), headers, call.body());
        } catch (RuntimeException e) {
            // The JDK throws these for a port out of range, and when a connection is closed under it.
            sleep(0);
            throw new RegistryException(REFUSED, "cannot call " + address + ": " + e, e);
        }
    }

    private static String quote(Http.Reply reply) {
        String message = reply.body().path("message").asText("");
        return message.isEmpty()
                ? ", with a body that is not a schema registry's"
                : ": " + message.substring(0, Math.min(message.length(), MAX_QUOTED_CHARS));
    }

    private static void refuseIfUntrusted(Address address, IOException failure) {
        for (Throwable cause = failure; cause != null; cause = cause.getCause()) {
            if (cause instanceof CertificateException || cause.getClass() == GeneralSecurityException.class) {
                throw new RegistryException(
                        REFUSED,
                        "no trusted connection to " + address + ": " + cause.getMessage()
                                + ". Check the schema.registry.ssl settings",
                        failure);
            }
        }
    }

    /** Throws as soon as the client is closed or the thread interrupted, even if there is no time to sleep. */
    private void sleep(long millis) {
        try {
            if (closed.await(millis, TimeUnit.MILLISECONDS)) {
                throw new RegistryException(CANCELLED, "stopped while waiting for the schema registry");
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new RegistryException(CANCELLED, "interrupted while waiting for the schema registry", e);
        }
    }
}
