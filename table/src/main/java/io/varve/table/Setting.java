package io.varve.table;

import java.util.List;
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

    /** What a value must look like. A password is never logged. */
    public enum Type {
        STRING,
        PASSWORD,
        BOOLEAN,
        LONG
    }
}
