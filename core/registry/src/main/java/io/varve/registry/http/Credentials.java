package io.varve.registry.http;

import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** The headers by which the registry knows the client. */
final class Credentials {
    private static final String AUTHORIZATION = "Authorization";

    private final Map<String, String> fixed = new HashMap<>();
    private final @Nullable OAuthTokens tokens;

    Credentials(RegistryConfig config, Http http) {
        tokens = tokens(config, http);
        String userInfo = userInfo(config);
        String token = config.text(RegistryOption.BEARER_TOKEN);
        if (userInfo != null && (token != null || tokens != null)) {
            throw RegistryConfig.invalid(
                    RegistryOption.BEARER_SOURCE, "basic and bearer credentials are both set; keep one");
        }
        if (userInfo != null) {
            fixed.put(AUTHORIZATION, basic(userInfo));
        }
        put(config, RegistryOption.BEARER_TOKEN, AUTHORIZATION, "Bearer ");
        put(config, RegistryOption.BEARER_CLUSTER, "target-sr-cluster", "");
        put(config, RegistryOption.BEARER_POOL, "Confluent-Identity-Pool-Id", "");
    }

    private void put(RegistryConfig config, RegistryOption option, String header, String prefix) {
        String value = config.text(option);
        if (value != null) {
            fixed.put(header, prefix + RegistryConfig.oneLine(option.key(), value));
        }
    }

    Map<String, String> headers(Address registry) throws IOException {
        Map<String, String> headers = new HashMap<>(fixed);
        if (tokens != null) {
            headers.put(AUTHORIZATION, "Bearer " + tokens.current());
        } else if (registry.userInfo() != null) {
            headers.putIfAbsent(AUTHORIZATION, basic(registry.userInfo()));
        }
        return headers;
    }

    /** After a refusal: drops a token that may have been revoked, and tells whether there can be a new one. */
    boolean renew() {
        if (tokens != null) {
            tokens.forget();
        }
        return tokens != null;
    }

    static String basic(String userInfo) {
        return "Basic " + Base64.getEncoder().encodeToString(userInfo.getBytes(StandardCharsets.UTF_8));
    }

    /** A user and password count even when the source was left at URL, since they can mean nothing else. */
    private static @Nullable String userInfo(RegistryConfig config) {
        String source = config.choice(RegistryOption.BASIC_SOURCE, "URL", "USER_INFO", "SASL_INHERIT");
        if (source.equals("SASL_INHERIT")) {
            return requiredLogin(config, "username") + ":" + requiredLogin(config, "password");
        }
        RegistryOption option = config.text(RegistryOption.BASIC_USER_INFO) == null
                        && config.text(RegistryOption.OLD_BASIC_USER_INFO) != null
                ? RegistryOption.OLD_BASIC_USER_INFO
                : RegistryOption.BASIC_USER_INFO;
        String userInfo = source.equals("USER_INFO") ? config.required(option) : config.text(option);
        if (userInfo != null && !userInfo.contains(":")) {
            throw RegistryConfig.invalid(option, "it must have the form USER:PASSWORD");
        }
        return userInfo;
    }

    private static @Nullable OAuthTokens tokens(RegistryConfig config, Http http) {
        String source =
                config.choice(RegistryOption.BEARER_SOURCE, "STATIC_TOKEN", "OAUTHBEARER", "SASL_OAUTHBEARER_INHERIT");
        if (source.equals("STATIC_TOKEN")) {
            return null;
        }
        boolean inherit = source.equals("SASL_OAUTHBEARER_INHERIT");
        RegistryOption issuer = inherit && config.text(RegistryOption.BEARER_ISSUER) == null
                ? RegistryOption.SASL_ISSUER
                : RegistryOption.BEARER_ISSUER;
        String id = inherit && config.text(RegistryOption.BEARER_CLIENT_ID) == null
                ? requiredLogin(config, "clientId")
                : config.required(RegistryOption.BEARER_CLIENT_ID);
        String secret = inherit && config.text(RegistryOption.BEARER_CLIENT_SECRET) == null
                ? requiredLogin(config, "clientSecret")
                : config.required(RegistryOption.BEARER_CLIENT_SECRET);
        String scope = inherit && config.text(RegistryOption.BEARER_SCOPE) == null
                ? login(config, "scope")
                : config.text(RegistryOption.BEARER_SCOPE);
        return new OAuthTokens(http, Address.parse(issuer, config.required(issuer)), basic(id + ":" + secret), scope);
    }

    private static String requiredLogin(RegistryConfig config, String name) {
        String value = login(config, name);
        if (value == null) {
            throw RegistryConfig.invalid(RegistryOption.JAAS_CONFIG, "it has no " + name);
        }
        return value;
    }

    /** One of a JAAS entry's options, which are bare or in either kind of quotes. */
    private static @Nullable String login(RegistryConfig config, String name) {
        String jaas = config.text(RegistryOption.JAAS_CONFIG);
        Matcher option = Pattern.compile("([\\w.]+)\\s*=\\s*(?:([\"'])((?:\\\\.|(?!\\2).)*+)\\2|([^\\s;]+))")
                .matcher(jaas == null ? "" : jaas);
        while (option.find()) {
            if (option.group(1).equals(name)) {
                return option.group(3) == null
                        ? option.group(4)
                        : option.group(3).replaceAll("\\\\(.)", "$1");
            }
        }
        return null;
    }
}
