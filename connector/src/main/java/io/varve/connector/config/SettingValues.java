package io.varve.connector.config;

import io.varve.common.Quantities;
import io.varve.common.Setting;
import io.varve.common.SettingException;
import io.varve.common.UserException;
import java.nio.file.InvalidPathException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Supplier;
import java.util.regex.PatternSyntaxException;

/**
 * Reads settings as people type them, for the connector or for one table. A wrong value is noted and the default
 * returned, so that one pass finds every fault.
 */
final class SettingValues {
    private final Map<String, String> settings;
    private final ConfigFindings findings;
    private final String prefix;

    SettingValues(Map<String, String> settings, ConfigFindings findings) {
        this(settings, findings, "");
    }

    private SettingValues(Map<String, String> settings, ConfigFindings findings, String prefix) {
        this.settings = settings;
        this.findings = findings;
        this.prefix = prefix;
    }

    /** A table's own values, over the connector's. */
    SettingValues forTable(String table) {
        return new SettingValues(settings, findings, TableKeys.PREFIX + table + ".");
    }

    /** The key that the setting's value comes from. */
    String key(Setting setting) {
        return settings.containsKey(prefix + setting.key()) ? prefix + setting.key() : setting.key();
    }

    /** Whether the config has the key, so that its default does not apply. */
    boolean isSet(Setting setting) {
        return settings.containsKey(key(setting));
    }

    /** The value or the default, where blanks matter. */
    String verbatim(Setting setting) {
        return settings.getOrDefault(key(setting), Objects.requireNonNullElse(setting.defaultValue(), ""));
    }

    /** The value, or the default if it is blank. */
    Optional<String> optional(Setting setting) {
        String value = verbatim(setting).strip();
        return Optional.ofNullable(value.isEmpty() ? setting.defaultValue() : value);
    }

    String text(Setting setting) {
        return optional(setting).orElse("");
    }

    String choice(Setting setting) {
        return oneOf(setting, setting.choices());
    }

    /** The constant that is named like the choice. */
    <E extends Enum<E>> E choice(Setting setting, Class<E> type) {
        return Enum.valueOf(type, choice(setting).toUpperCase(Locale.ROOT).replace('-', '_'));
    }

    boolean flag(Setting setting) {
        return oneOf(setting, List.of("true", "false")).equals("true");
    }

    private String oneOf(Setting setting, List<String> choices) {
        String value = text(setting);
        Optional<String> chosen = Setting.choose(choices, value);
        if (chosen.isEmpty() && !value.isEmpty()) {
            wrong(setting, "one of: " + String.join(", ", choices));
        }
        return chosen.orElse(Objects.requireNonNullElse(setting.defaultValue(), ""));
    }

    /** A whole number. Keys that end in {@code .ms} or {@code .bytes} also take a unit, as in 5m or 128MiB. */
    OptionalLong number(Setting setting, long least, long most) {
        String value = text(setting);
        if (value.isEmpty() || (setting.defaultValue() == null && value.equalsIgnoreCase("none"))) {
            return OptionalLong.empty();
        }
        try {
            return OptionalLong.of(Quantities.number(setting.key(), value, least, most));
        } catch (SettingException e) {
            fault(setting, e.problem());
        }
        return setting.defaultValue() == null
                ? OptionalLong.empty()
                : OptionalLong.of(Long.parseLong(setting.defaultValue()));
    }

    /** The value of a number that has a default. */
    long atLeast(Setting setting, long least) {
        return number(setting, least, Long.MAX_VALUE).orElseThrow();
    }

    /** Runs another module's parser, and makes its complaint a fault of the setting. */
    <T> Optional<T> attempt(Setting setting, Supplier<T> parser, Setting... judgedAgainst) {
        try {
            return Optional.of(parser.get());
        } catch (UserException | PatternSyntaxException | InvalidPathException e) {
            String message = String.valueOf(e.getMessage());
            fault(setting, "is wrong. " + message + (message.endsWith(".") ? "" : "."), judgedAgainst);
            return Optional.empty();
        }
    }

    /**
     * Notes a fault. Where a table inherits a value that suits only the other tables, the fault goes to the key that
     * would give it its own.
     *
     * @param problem carries on a sentence that starts with the key
     */
    void fault(Setting setting, String problem, Setting... judgedAgainst) {
        String key = key(setting);
        String[] others = Arrays.stream(judgedAgainst).map(this::key).toArray(String[]::new);
        if (key.startsWith(prefix)) {
            findings.fault(key, key + " " + problem, others);
        } else if (Arrays.stream(others).anyMatch(other -> other.startsWith(prefix))) {
            String[] all = Arrays.copyOf(others, others.length + 1);
            all[others.length] = key;
            findings.fault(prefix + key, prefix + key + " is needed, since for this table " + key + " " + problem, all);
        }
    }

    void warn(Setting setting, String remark) {
        findings.warn(key(setting) + " " + remark);
    }

    private void wrong(Setting setting, String expected) {
        fault(setting, "is '" + text(setting) + "'. Use " + expected + ".");
    }
}
