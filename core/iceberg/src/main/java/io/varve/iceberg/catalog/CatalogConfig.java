package io.varve.iceberg.catalog;

import io.varve.catalog.Catalogs;
import io.varve.catalog.HiveService;
import io.varve.common.SettingException;
import io.varve.store.StoreSettings;
import io.varve.store.Stores;
import io.varve.store.s3.S3Settings;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.apache.iceberg.CatalogProperties;
import org.apache.iceberg.TableProperties;
import org.apache.iceberg.aws.AwsProperties;
import org.apache.iceberg.catalog.Namespace;

/**
 * The catalog that the sink's settings name.
 *
 * @param properties what Iceberg's catalog is given, secrets among them
 */
public record CatalogConfig(Kind kind, String database, Map<String, String> properties) {
    /** What follows it is passed to the catalog. */
    public static final String PREFIX = "iceberg.catalog.";

    private static final Pattern SECRET_KEY = Pattern.compile(
            "(?i).*(password|secret|token|credential|authorization|(customer|secret.access|api).?key)[^.]*");

    /** A value of the key {@code catalog}. */
    public enum Kind {
        REST,
        JDBC,
        GLUE,
        HIVE;

        /** Whether the catalog folds the names of databases and tables to lower case, and takes no punctuation. */
        boolean hasPlainNames() {
            return this == GLUE || this == HIVE;
        }
    }

    /**
     * Makes no request.
     *
     * @return empty if the settings name no catalog
     * @throws SettingException if a setting is wrong
     */
    public static Optional<CatalogConfig> of(Map<String, String> settings) {
        StoreSettings values = new StoreSettings(settings);
        String choice = values.text(Catalogs.KIND).orElseThrow();
        Map<String, String> properties = new TreeMap<>(values.under(PREFIX));
        properties.replaceAll((key, value) -> value.strip());
        String type = properties.remove("type");
        if (properties.containsKey(CatalogProperties.CATALOG_IMPL)
                || (type != null && !type.equalsIgnoreCase(choice))) {
            throw new SettingException(
                    PREFIX + (type == null ? CatalogProperties.CATALOG_IMPL : "type"),
                    "does not choose Varve's catalog. Remove it, and set catalog to rest, jdbc, glue, hive or none.");
        } else if (choice.equals("none")) {
            if (!properties.isEmpty()) {
                throw new SettingException(
                        Catalogs.KIND.key(), "is none, so " + PREFIX + "* would have no effect. Name the catalog.");
            }
            return Optional.empty();
        }
        Kind kind = Kind.valueOf(choice.toUpperCase(Locale.ROOT));
        values.text(Catalogs.URL)
                .ifPresent(url -> properties.put(
                        kind == Kind.GLUE ? AwsProperties.GLUE_CATALOG_ENDPOINT : CatalogProperties.URI, url));
        checkAddress(kind, properties.getOrDefault(CatalogProperties.URI, ""));
        addDefaults(kind, values, properties);
        settings.forEach((key, value) -> {
            if (value != null && (isForStore(key) || key.startsWith("catalog.hive."))) {
                properties.put(CatalogFileIO.VARVE_PREFIX + key, value);
            }
        });
        String database = values.text(Catalogs.DATABASE).orElseThrow();
        CatalogConfig config = new CatalogConfig(
                kind, kind.hasPlainNames() ? database.toLowerCase(Locale.ROOT) : database, properties);
        if (kind == Kind.HIVE) {
            // Making the client checks its settings.
            config.hiveService().close();
        }
        return Optional.of(config);
    }

    /** A client of the Hive metastore, with the same keys for Kerberos as for any other table format. */
    HiveService hiveService() {
        Map<String, String> settings = new TreeMap<>(new StoreSettings(properties).under(CatalogFileIO.VARVE_PREFIX));
        settings.put(Catalogs.URL.key(), properties.getOrDefault(CatalogProperties.URI, ""));
        return new HiveService(new StoreSettings(settings), database);
    }

    private static boolean isForStore(String key) {
        return Stores.SETTINGS.stream().anyMatch(setting -> setting.key().equals(key))
                || Stores.PREFIXES.stream().anyMatch(key::startsWith);
    }

    private static void checkAddress(Kind kind, String url) {
        String form = switch (kind) {
            case REST -> url.matches("(?i)https?://[^\\s/@]+(/\\S*)?") ? "" : "https://HOST/PATH, with no user name";
            case JDBC -> url.startsWith("jdbc:") ? "" : "jdbc:postgresql://HOST:PORT/DATABASE";
            case GLUE, HIVE -> "";
        };
        if (!form.isEmpty()) {
            throw new SettingException(Catalogs.URL.key(), "must give the catalog's address, as in " + form + ".");
        }
    }

    private static void addDefaults(Kind kind, StoreSettings values, Map<String, String> properties) {
        properties.put(CatalogProperties.FILE_IO_IMPL, CatalogFileIO.class.getName());
        switch (kind) {
            case REST -> {
                // Varve waits out an outage itself, and can be stopped meanwhile.
                properties.putIfAbsent("rest.client.max-retries", "1");
                properties.putIfAbsent("rest.client.connection-timeout-ms", "10000");
                properties.putIfAbsent("rest.client.socket-timeout-ms", "60000");
                properties.putIfAbsent("rest-metrics-reporting-enabled", "false");
                values.text(S3Settings.REGION)
                        .ifPresent(region -> properties.putIfAbsent(AwsProperties.REST_SIGNER_REGION, region));
                if (!properties.containsKey(AwsProperties.REST_ACCESS_KEY_ID)) {
                    Map.of(
                                    AwsProperties.REST_ACCESS_KEY_ID, S3Settings.ACCESS_KEY,
                                    AwsProperties.REST_SECRET_ACCESS_KEY, S3Settings.SECRET_KEY,
                                    AwsProperties.REST_SESSION_TOKEN, S3Settings.SESSION_TOKEN)
                            .forEach((key, own) -> values.text(own).ifPresent(value -> properties.put(key, value)));
                }
            }
            case GLUE -> {
                properties.put(AwsProperties.CLIENT_FACTORY, GlueClients.class.getName());
                values.text(Catalogs.GLUE_ID).ifPresent(id -> properties.put(AwsProperties.GLUE_CATALOG_ID, id));
            }
            // The library insists on one, though Varve names each table's location.
            case JDBC -> properties.putIfAbsent(CatalogProperties.WAREHOUSE_LOCATION, "unused");
            case HIVE -> properties.putIfAbsent(TableProperties.HIVE_LOCK_ENABLED, "true");
        }
    }

    /** A JDBC catalog keeps its tables under this name. */
    String name() {
        return properties.getOrDefault("name", "iceberg");
    }

    Namespace namespace() {
        return Namespace.of(database.split("\\.", -1));
    }

    /** A library's message, less the secrets that it may quote. A JDBC URL can hold a password. */
    String withoutSecrets(String message) {
        String clean = kind == Kind.JDBC
                ? message.replace(properties.getOrDefault(CatalogProperties.URI, ""), Catalogs.URL.key())
                : message;
        for (Map.Entry<String, String> property : properties.entrySet()) {
            if (SECRET_KEY.matcher(property.getKey()).matches()
                    && !property.getValue().isEmpty()) {
                clean = clean.replace(property.getValue(), "[hidden]");
            }
        }
        return clean;
    }

    @Override
    public String toString() {
        return switch (kind) {
            case REST -> "the REST catalog at " + properties.get(CatalogProperties.URI);
            case JDBC -> "the JDBC catalog";
            case GLUE -> "the Glue catalog";
            case HIVE -> "the Hive catalog";
        };
    }
}
