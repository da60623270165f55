package io.varve.store;

import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.store.local.LocalProvider;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Opens the store that a URL names, with the {@link StoreProvider} of its scheme. */
public final class Stores {
    private static final List<StoreProvider> PROVIDERS =
            ServiceLoader.load(StoreProvider.class, Stores.class.getClassLoader()).stream()
                    .map(ServiceLoader.Provider::get)
                    .toList();

    /** Every key that a store reads, but for those under {@link #PREFIXES}. */
    public static final List<Setting> SETTINGS =
            PROVIDERS.stream().flatMap(provider -> provider.settings().stream()).toList();

    /** The starts of keys whose ends the user chooses. */
    public static final List<String> PREFIXES = PROVIDERS.stream()
            .flatMap(provider -> provider.settingPrefixes().stream())
            .toList();

    private static final String FORMS =
            PROVIDERS.stream().map(StoreProvider::urlForm).collect(Collectors.joining(" or ", " Use ", "."));
    private static final Pattern URL = Pattern.compile("([A-Za-z][A-Za-z0-9+.-]*):(?://([^/]*))?(/.*)?");

    private Stores() {}

    /**
     * Makes no request.
     *
     * @param url with a provider's scheme, or a local path
     * @param settings any keys; those that are not a store's are ignored
     * @throws SettingException as {@link #check} does
     */
    public static Store open(String url, Map<String, String> settings) {
        StoreUrl parsed = parse(url);
        StoreProvider provider = provider(parsed.scheme()).orElseThrow();
        provider.nameRule().violation(parsed.path()).ifPresent(cause -> {
            throw StoreUrl.invalid("has a path that " + cause + ". Use another path.");
        });
        return provider.open(parsed, new StoreSettings(settings));
    }

    /**
     * Checks the URL, and the settings that its kind of store reads, with no request.
     *
     * @throws SettingException for the first fault; its key is {@code lake.url} if that is in the URL
     */
    public static void check(String url, Map<String, String> settings) {
        open(url, settings).close();
    }

    /** What the store at a URL cannot have in a path, beyond the limits that all stores share. */
    public static NameRule nameRule(String url) {
        return provider(url.split(":", 2)[0]).map(StoreProvider::nameRule).orElse(path -> Optional.empty());
    }

    static StoreUrl parse(String text) {
        String url = text.strip();
        if (url.isEmpty()) {
            throw StoreUrl.invalid("is empty." + FORMS);
        }
        Matcher parts = URL.matcher(url);
        if (!parts.matches()) {
            return parsePath(url);
        }
        String scheme = parts.group(1).toLowerCase(Locale.ROOT);
        if (scheme.matches("https?")) {
            throw StoreUrl.invalid("is a web address. Give the server as s3.endpoint." + FORMS);
        }
        return provider(scheme)
                .orElseThrow(() -> StoreUrl.invalid("has the unknown scheme '" + scheme + "'." + FORMS))
                .url(
                        scheme,
                        parts.group(2) == null ? "" : parts.group(2),
                        parts.group(3) == null ? "" : parts.group(3));
    }

    /** A mistyped URL would pass for a relative path, and a job would write to its own disk. */
    private static StoreUrl parsePath(String text) {
        String[] aroundScheme = text.split(":|//", 2);
        if (aroundScheme.length == 2
                && (provider(aroundScheme[0]).isPresent() || aroundScheme[0].equalsIgnoreCase("s3n"))) {
            throw StoreUrl.invalid("needs '://' after its scheme." + FORMS);
        }
        if (!text.startsWith("/") && text.contains("://")) {
            throw StoreUrl.invalid("has a quote or other text around the URL." + FORMS);
        }
        return LocalProvider.ofPath(text);
    }

    private static Optional<StoreProvider> provider(String scheme) {
        return PROVIDERS.stream()
                .filter(provider -> provider.schemes().contains(scheme.toLowerCase(Locale.ROOT)))
                .findFirst();
    }
}
