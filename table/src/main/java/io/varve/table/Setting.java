package io.varve.table;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A key that a module outside the sink reads. The sink builds its config definition from these, so each is defined once.
 *
 * @param choices the only values allowed, in any letter case; empty if the type alone decides
 */
public record Setting(String key, Type type, @Nullable String defaultValue, List<String> choices, String doc) {

    /** What a value must look like. A password is never logged. */
    public enum Type {
        STRING,
        PASSWORD,
        BOOLEAN,
        LONG
    }
}
