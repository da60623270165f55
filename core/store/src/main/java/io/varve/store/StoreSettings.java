package io.varve.store;

import io.varve.common.Quantities;
import io.varve.common.Setting;
import io.varve.common.SettingException;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;

/** The values of one config, as a store or a catalog reads them. A blank value is the same as none. */
public final class StoreSettings {
    private final Map<String, String> values;

    public StoreSettings(Map<String, String> values) {
        this.values = values;
    }

    /** The value or the default; a choice comes back in its own spelling. */
    public Optional<String> text(Setting setting) {
        String given = values.get(setting.key());
        if (given == null || given.isBlank()) {
            return Optional.ofNullable(setting.defaultValue());
        }
        String value = given.strip();
        if (setting.choices().isEmpty()) {
            return Optional.of(value);
        }
        return Optional.of(Setting.choose(setting.choices(), value)
                .orElseThrow(() -> wrong(setting, value, "one of: " + String.join(", ", setting.choices()))));
    }

    public Optional<Boolean> flag(Setting setting) {
        return text(setting).map(value -> Quantities.flag(setting.key(), value));
    }

    /** The value of a setting that has a default. */
    public long number(Setting setting, long least, long most) {
        return Quantities.number(setting.key(), text(setting).orElseThrow(), least, most);
    }

    /** The keys that start with {@code prefix}, less the prefix. */
    public SortedMap<String, String> under(String prefix) {
        SortedMap<String, String> found = new TreeMap<>();
        values.forEach((key, value) -> {
            if (key.startsWith(prefix) && value != null) {
                found.put(key.substring(prefix.length()), value);
            }
        });
        return found;
    }

    /** Refuses a config that has {@code given} and lacks {@code needed}. */
    public void requireWith(Setting given, Setting needed) {
        if (text(given).isPresent() && text(needed).isEmpty()) {
            throw new SettingException(
                    needed.key(), "is missing, and " + given.key() + " needs it. Set both or neither.");
        }
    }

    private static SettingException wrong(Setting setting, String value, String expected) {
        return new SettingException(setting.key(), "is '" + value + "'. Use " + expected + ".");
    }
}
