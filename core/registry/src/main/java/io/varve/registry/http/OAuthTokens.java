package io.varve.registry.http;

import io.varve.registry.RegistryException;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** Bearer tokens from OAuth's client credentials grant, renewed before they expire. */
final class OAuthTokens {
    private static final long ASSUMED_LIFE_SECONDS = 300;

    private final Http http;
    private final Address issuer;
    private final Map<String, String> headers;
    private final String form;

    private @Nullable String token;
    private long renewAtNanos;

    OAuthTokens(Http http, Address issuer, String authorization, @Nullable String scope) {
        this.http = http;
        this.issuer = issuer;
        headers = Map.of(
                "Authorization", authorization,
                "Accept", "application/json",
                "Content-Type", "application/x-www-form-urlencoded");
        form = "grant_type=client_credentials"
                + (scope == null ? "" : "&scope=" + URLEncoder.encode(scope, StandardCharsets.UTF_8));
    }

    /** An {@link IOException} means that the issuer is down, which is waited out like an outage of the registry. */
    synchronized String current() throws IOException {
        if (token != null && System.nanoTime() - renewAtNanos < 0) {
            return token;
        }
        Http.Reply reply = http.send(issuer.url(), headers, form);
        String issued = reply.body().path("access_token").asText("");
        if (reply.status() >= 300 && !reply.isTransientFailure()) {
            throw new RegistryException(
                    RegistryException.Reason.REFUSED,
                    "the token endpoint " + issuer + " answered HTTP " + reply.status() + " "
                            + reply.body().path("error").asText("")
                            + ". Check the bearer.auth settings");
        }
        if (issued.isEmpty() || issued.chars().anyMatch(Character::isISOControl)) {
            throw new IOException("the token endpoint " + issuer + " gave no token (HTTP " + reply.status() + ")");
        }
        long life = TimeUnit.SECONDS.toNanos(reply.body().path("expires_in").asLong(ASSUMED_LIFE_SECONDS));
        renewAtNanos = System.nanoTime() + life / 5 * 4;
        token = issued;
        return issued;
    }

    synchronized void forget() {
        token = null;
    }
}
