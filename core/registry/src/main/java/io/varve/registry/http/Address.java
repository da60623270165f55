package io.varve.registry.http;

import io.varve.registry.config.RegistryConfig;
import io.varve.registry.config.RegistryOption;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** An HTTP address, with the credentials that were typed into it kept apart, so that it can be logged. */
record Address(String url, @Nullable String userInfo) {
    /** Split by hand: {@link URI} refuses a password with a slash in it, and quotes it in its complaint. */
    private static final Pattern PARTS = Pattern.compile("(?i)(https?://)(?:(.*)@)?([^@/]+(?:/[^@]*)?)");

    static Address parse(RegistryOption option, String text) {
        Matcher parts = PARTS.matcher(text);
        if (!parts.matches()) {
            throw RegistryConfig.invalid(option, "a URL must start with http:// or https:// and name a host");
        }
        String url = parts.group(1) + parts.group(3);
        try {
            new URI(url);
        } catch (URISyntaxException e) {
            throw RegistryConfig.invalid(option, e.getReason() + " in " + url);
        }
        return new Address(url, parts.group(2) == null ? null : decode(parts.group(2)));
    }

    String resolve(String path) {
        return url.replaceFirst("/+$", "") + path;
    }

    private static String decode(String userInfo) {
        try {
            return URLDecoder.decode(userInfo.replace("+", "%2B"), StandardCharsets.UTF_8);
        } catch (IllegalArgumentException notEscaped) {
            return userInfo;
        }
    }

    @Override
    public String toString() {
        return url;
    }
}
