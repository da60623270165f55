package io.varve.connector.config;

import io.varve.common.Setting;
import io.varve.common.Spelling;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;

/** Takes {@code tables.TABLE.KEY} apart. Both parts may hold dots, so the key is known by its end. */
final class TableKeys {
    static final String PREFIX = "tables.";

    private TableKeys() {}

    /** The tables that have keys of their own. */
    static Set<String> tables(Set<String> keys, ConfigFindings findings) {
        Set<String> tables = new TreeSet<>();
        for (String key : keys) {
            if (key.startsWith(PREFIX)) {
                Optional<Setting> setting = ending(key, Keys.PER_TABLE);
                if (setting.isPresent()) {
                    tables.add(key.substring(
                            PREFIX.length(), key.length() - setting.get().key().length() - 1));
                } else {
                    findings.fault(key, key + " " + problem(key));
                }
            }
        }
        return tables;
    }

    private static Optional<Setting> ending(String key, List<Setting> settings) {
        return settings.stream()
                .filter(setting -> key.endsWith("." + setting.key())
                        && key.length() > PREFIX.length() + setting.key().length() + 1)
                .findAny();
    }

    private static String problem(String key) {
        Optional<Setting> shared = ending(key, Keys.all());
        if (shared.isPresent()) {
            return "cannot be set for one table. Set " + shared.get().key() + " for all, or use a second connector.";
        }
        List<String> own = Keys.PER_TABLE.stream().map(Setting::key).toList();
        for (int dot = key.lastIndexOf('.'); dot >= PREFIX.length(); dot = key.lastIndexOf('.', dot - 1)) {
            Optional<String> nearest = Spelling.nearest(key.substring(dot + 1), own);
            if (nearest.isPresent()) {
                return "is not a known key. Did you mean " + key.substring(0, dot + 1) + nearest.get() + "?";
            }
        }
        return "is not a known key. Write tables.TABLE.KEY, where KEY is partition.by, timezone, metadata.columns, column.types, or"
                + " one of file.*, on.*, retention.* and watermark.*.";
    }
}
