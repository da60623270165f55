package io.varve.connector.config;

import io.varve.confluent.Translation;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.kafka.common.config.ConfigException;

/** The faults and warnings of one config, each under the key that the user typed. */
final class ConfigFindings {
    private static final Pattern PLACEHOLDER = Pattern.compile("\\$\\{[^}:]*+:[^}]*+}");

    private final Map<String, String> given;
    private final Translation translation;
    private final boolean placeholdersPass;
    private final Map<String, String> faults = new LinkedHashMap<>();
    private final Set<String> warnings = new LinkedHashSet<>();

    /**
     * Starts with what the translation found.
     *
     * @param placeholdersPass whether a config provider may still fill in values, so that they cannot be judged yet
     */
    ConfigFindings(Map<String, String> given, Translation translation, boolean placeholdersPass) {
        this.given = given;
        this.translation = translation;
        this.placeholdersPass = placeholdersPass;
        translation.faults().forEach(this::fault);
        warnings.addAll(translation.warnings());
    }

    /** Notes a key's first fault, unless it, or a key that it was judged against, has no usable value. */
    void fault(String key, String message, String... judgedAgainst) {
        if (isUnresolved(key) || Stream.of(judgedAgainst).anyMatch(other -> isUnresolved(other) || hasFault(other))) {
            return;
        }
        String typed = typedKey(key);
        faults.putIfAbsent(typed, typed.equals(key) ? message : typed + " sets Varve's " + key + ": " + message);
    }

    boolean hasFault(String key) {
        return faults.containsKey(typedKey(key));
    }

    void warn(String warning) {
        warnings.add(warning);
    }

    Map<String, String> faults() {
        return faults;
    }

    void requireNoFault() {
        if (!faults.isEmpty()) {
            throw new ConfigException(String.join("\n", faults.values()));
        }
    }

    List<String> warnings() {
        return new ArrayList<>(warnings);
    }

    private String typedKey(String key) {
        return translation.origins().getOrDefault(key, key);
    }

    private boolean isUnresolved(String key) {
        return placeholdersPass
                && Stream.of(
                                given.getOrDefault(typedKey(key), ""),
                                translation.settings().getOrDefault(key, ""))
                        .anyMatch(value -> PLACEHOLDER.matcher(value).find());
    }
}
