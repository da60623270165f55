package io.varve.iceberg.catalog;

import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.iceberg.io.Locations;
import io.varve.iceberg.io.StoreFileIO;
import io.varve.store.Store;
import io.varve.store.StoreSettings;
import io.varve.store.Stores;
import io.varve.store.s3.S3Settings;
import io.varve.table.TableException;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.apache.iceberg.io.StorageCredential;
import org.apache.iceberg.io.SupportsStorageCredentials;

/**
 * The FileIO that catalogs load by name. It opens stores with Varve's own settings, over which go the S3 endpoint and
 * the credentials that a REST catalog vends.
 */
public final class CatalogFileIO extends StoreFileIO implements SupportsStorageCredentials {
    /** Varve's settings travel among a catalog's properties under this prefix. No catalog sends them anywhere. */
    static final String VARVE_PREFIX = "varve.";

    private static final String ACCESS_KEY = "s3.access-key-id";
    private static final String EXPIRES_AT = "s3.session-token-expires-at-ms";
    private static final Map<String, Setting> STORE_KEYS = Map.of(
            ACCESS_KEY,
            S3Settings.ACCESS_KEY,
            "s3.secret-access-key",
            S3Settings.SECRET_KEY,
            "s3.session-token",
            S3Settings.SESSION_TOKEN,
            "s3.endpoint",
            S3Settings.ENDPOINT,
            "s3.path-style-access",
            S3Settings.PATH_STYLE,
            "client.region",
            S3Settings.REGION);
    private static final SharedClients<Root, Store> ROOTS =
            new SharedClients<>(root -> Stores.open(root.url(), root.settings()), Store::close);

    private final Map<Root, SharedClients.Lease<Store>> roots = new ConcurrentHashMap<>();
    private Map<String, String> properties = Map.of();
    private List<StorageCredential> credentials = List.of();

    /** A bucket or a file system. A catalog may vend other credentials for each prefix of one bucket. */
    private record Root(String url, Map<String, String> settings) {}

    @Override
    public void initialize(Map<String, String> given) {
        properties = new HashMap<>(given);
    }

    @Override
    public void setCredentials(List<StorageCredential> vended) {
        credentials = List.copyOf(vended);
    }

    @Override
    public List<StorageCredential> credentials() {
        return credentials;
    }

    /** When the first of its credentials ends: the largest long if it does not say, and empty if they last. */
    OptionalLong expiresAt() {
        return Stream.concat(Stream.of(properties), credentials.stream().map(StorageCredential::config))
                .filter(config -> config.containsKey("s3.session-token"))
                .mapToLong(config -> Long.parseLong(config.getOrDefault(EXPIRES_AT, Long.toString(Long.MAX_VALUE))))
                .min();
    }

    @Override
    public Store directory(String location) {
        String url = Locations.normalize(location);
        int slash = url.indexOf('/', url.indexOf("://") + "://".length());
        String root = slash < 0 ? url : url.substring(0, slash + 1);
        try {
            Store store = roots.computeIfAbsent(new Root(root, settingsFor(url)), ROOTS::lease)
                    .client();
            return slash < 0 ? store : store.child(url.substring(slash + 1));
        } catch (SettingException e) {
            throw new TableException("Cannot open " + location + ", which the catalog names: " + e.getMessage(), e);
        }
    }

    private Map<String, String> settingsFor(String url) {
        Map<String, String> config = new HashMap<>(properties);
        credentials.stream()
                .filter(vended -> url.startsWith(Locations.normalize(vended.prefix())))
                .max(Comparator.comparingInt(vended -> vended.prefix().length()))
                .ifPresent(vended -> config.putAll(vended.config()));
        Map<String, String> settings = new HashMap<>(new StoreSettings(properties).under(VARVE_PREFIX));
        if (config.containsKey(ACCESS_KEY)) {
            settings.keySet().removeIf(key -> key.startsWith("aws."));
        }
        STORE_KEYS.forEach((icebergKey, setting) -> {
            if (config.containsKey(icebergKey)) {
                settings.put(setting.key(), config.get(icebergKey));
            }
        });
        return settings;
    }
}
