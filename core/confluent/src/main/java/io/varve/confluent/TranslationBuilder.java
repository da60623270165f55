package io.varve.confluent;

import io.varve.common.Setting;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/** A translation under way. It notes which keys were read, so that each of the others gets a warning. */
final class TranslationBuilder {
    private final Map<String, String> given;
    private final Set<String> read = new HashSet<>();
    private final Map<String, String> settings = new TreeMap<>();
    private final Map<String, String> origins = new HashMap<>();
    private final Map<String, String> faults = new TreeMap<>();
    private final List<String> warnings = new ArrayList<>();

    TranslationBuilder(Map<String, String> given) {
        this.given = new TreeMap<>(given);
    }

    /** The value as it was typed, even if it is blank. */
    Optional<String> verbatim(String key) {
        read.add(key);
        return Optional.ofNullable(given.get(key));
    }

    Optional<String> text(String key) {
        return verbatim(key).map(String::strip).filter(value -> !value.isEmpty());
    }

    List<String> list(String key) {
        return Setting.items(text(key).orElse(""));
    }

    /** One of the choices, in their spelling. The first is the default. */
    String choice(String key, String... choices) {
        String value = text(key).orElse(choices[0]);
        Optional<String> chosen =
                Arrays.stream(choices).filter(value::equalsIgnoreCase).findAny();
        if (chosen.isEmpty()) {
            refuse(key, "is '" + value + "'. Use one of: " + String.join(", ", choices) + ".");
        }
        return chosen.orElse(choices[0]);
    }

    boolean isTrue(String key) {
        return choice(key, "false", "true").equals("true");
    }

    /** A number above zero; Confluent turns a setting off with -1. */
    OptionalLong positive(String key) {
        String value = text(key).orElse("-1");
        if (!value.matches("[-+]?\\d{1,18}")) {
            refuse(key, "is '" + value + "'. Use a whole number.");
            return OptionalLong.empty();
        }
        return Long.parseLong(value) > 0 ? OptionalLong.of(Long.parseLong(value)) : OptionalLong.empty();
    }

    void forEachKeyUnder(String prefix, Consumer<String> action) {
        given.keySet().stream().filter(key -> key.startsWith(prefix)).forEach(action);
    }

    /** Whether the user gave one of Varve's own keys, which then wins. */
    boolean isOverridden(String setting) {
        return given.containsKey(setting);
    }

    void set(String setting, String value, String origin) {
        if (!isOverridden(setting)) {
            settings.put(setting, value);
            origins.put(setting, origin);
        }
    }

    void rename(String key, String setting) {
        text(key).ifPresent(value -> set(setting, value, key));
    }

    /** {@code problem} carries on a sentence that starts with the key. */
    void refuse(String key, String problem) {
        faults.putIfAbsent(key, key + " " + problem);
    }

    void warn(String key, String remark) {
        warnings.add(key + " " + remark);
    }

    Translation finish() {
        given.forEach((key, value) -> {
            if (key.matches("(tables\\..+\\.)?file\\.encodings")
                    && value.strip().equalsIgnoreCase("compact")) {
                warn(key, "is ignored: under a Confluent config, files keep the encodings that its sinks wrote.");
            } else if (!ConfluentKeys.isConfluents(key)) {
                settings.put(key, value);
            } else if (!faults.containsKey(key)) {
                Optional<String> reason = ConfluentKeys.whyNotNeeded(key);
                if (reason.isPresent()) {
                    warn(key, "is not needed: " + reason.get() + ".");
                } else if (!read.contains(key)) {
                    warn(key, "has no effect with the other settings of this config.");
                }
            }
        });
        return new Translation(settings, origins, faults, warnings);
    }

    static String simpleName(String className) {
        return className.substring(className.lastIndexOf('.') + 1);
    }

    /** Whether a class is Confluent's own, rather than a user's class of the same simple name. */
    static boolean isStock(String className) {
        return className.startsWith("io.confluent.connect.") || !className.contains(".");
    }
}
