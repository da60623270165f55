package io.varve.connector.config;

import io.varve.catalog.Catalog;
import io.varve.catalog.Catalogs;
import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.common.Spelling;
import io.varve.common.UserException;
import io.varve.store.Stores;
import io.varve.table.TableFormat;
import io.varve.table.Tables;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Checks the keys that stores, table formats and catalogs read. */
final class ProviderSettings {
    private ProviderSettings() {}

    /** Returns the settings with those modules' numbers, flags and choices in their one spelling. */
    private static Map<String, String> canonical(Map<String, String> given, SettingValues values) {
        Map<String, String> settings = new TreeMap<>(given);
        Stream.concat(
                        Stream.of(Stores.SETTINGS, Catalogs.SETTINGS),
                        Tables.formats().stream().map(TableFormat::settings))
                .flatMap(List::stream)
                .filter(setting -> !given.getOrDefault(setting.key(), "").isBlank())
                .forEach(setting -> settings.put(setting.key(), canonical(setting, values)));
        return settings;
    }

    /** Like {@link #canonical(Map, SettingValues)}, and lets the modules check their settings. */
    static Map<String, String> check(Map<String, String> given, SettingValues values, ConfigFindings findings) {
        Map<String, String> settings = canonical(given, values);
        String url = values.text(Keys.LAKE_URL);
        if (url.isEmpty()) {
            String key = Keys.LAKE_URL.key();
            String slip = Spelling.nearest(key, given.keySet())
                    .filter(other -> !other.equals(key))
                    .map(other -> " Is " + other + " meant to be it?")
                    .orElse("");
            values.fault(
                    Keys.LAKE_URL,
                    "is missing. Say where the tables go, as in s3://BUCKET/PREFIX,"
                            + " hdfs://NAMENODE:8020/PATH or file:///PATH." + slip);
        } else if (url.contains("${")) {
            values.fault(
                    Keys.LAKE_URL,
                    "holds a ${...} placeholder that no config provider has resolved. Check"
                            + " the worker's config providers; ${topic} goes in table.name.");
        } else if (!url.matches("(?s)([A-Za-z][A-Za-z0-9+.-]*:)?/.*")) {
            // It would pass for a relative path, and rows would land on the worker's own disk.
            values.fault(Keys.LAKE_URL, "has no scheme. Start it with s3://, hdfs:// or file://, and no quotes.");
        } else {
            run(() -> Stores.check(url, settings), Keys.LAKE_URL.key(), findings);
        }
        run(() -> Tables.format(values.choice(Keys.TABLE_FORMAT)).check(settings), Keys.TABLE_FORMAT.key(), findings);
        run(() -> Catalogs.open(settings).ifPresent(Catalog::close), "catalog", findings);
        return settings;
    }

    private static String canonical(Setting setting, SettingValues values) {
        return switch (setting.type()) {
            case BOOLEAN -> Boolean.toString(values.flag(setting));
            case LONG ->
                values.number(setting, 0, Long.MAX_VALUE).stream()
                        .mapToObj(Long::toString)
                        .findAny()
                        .orElse("");
            case STRING, PASSWORD -> setting.choices().isEmpty() ? values.text(setting) : values.choice(setting);
        };
    }

    private static void run(Runnable check, String mainKey, ConfigFindings findings) {
        try {
            check.run();
        } catch (UserException e) {
            findings.fault(e instanceof SettingException fault ? fault.key() : mainKey, String.valueOf(e.getMessage()));
        }
    }
}
