package io.varve.common;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A key that a module outside the sink reads. The sink builds its config definition from these, so each is defined once.
 *
 * @param choices the only values allowed, in any letter case; empty if the type alone decides
 */
public record Setting(String key, Type type, @Nullable String defaultValue, List<String> choices, String doc) {

    /** A key that takes any text. */
    public static Setting text(String key, @Nullable String defaultValue, String doc) {
        return new Setting(key, Type.STRING, defaultValue, List.of(), doc);
    }

    /** A key whose value is never logged. */
    public static Setting secret(String key, String doc) {
        return new Setting(key, Type.PASSWORD, null, List.of(), doc);
    }

    /** A key that takes one of some values, and has no default. */
    public static Setting choice(String key, String doc, String... choices) {
        return new Setting(key, Type.STRING, null, List.of(choices), doc);
    }

    /** The choice that a text names, whatever its letter case, hyphens, underscores and spaces. */
    public static Optional<String> choose(List<String> choices, String typed) {
        String letters = typed.replaceAll("[-_ ]", "");
        return choices.stream()
                .filter(choice -> choice.replaceAll("[-_ ]", "").equalsIgnoreCase(letters))
                .findFirst();
    }

    /** What a value must look like. A password is never logged. */
    public enum Type {
        STRING,
        PASSWORD,
        BOOLEAN,
        LONG
    }

    /** The items of a value that has commas between them, less the spaces around each. Empty items are left out. */
    public static List<String> items(String value) {
        return Arrays.stream(value.split(","))
                .map(String::strip)
                .filter(item -> !item.isEmpty())
                .toList();
    }
}
