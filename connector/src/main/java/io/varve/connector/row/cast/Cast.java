package io.varve.connector.row.cast;

import io.varve.connector.row.value.BadValueException;
import io.varve.connector.row.value.Structs;
import io.varve.connector.row.value.TypedValue;
import io.varve.converter.schema.Conventions;
import java.util.Collection;
import java.util.Map;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/**
 * A declared type, and the way from any value to it. Tasks share it, so it has no state.
 *
 * @param name as {@code column.types} spells it
 * @param schema always optional
 */
public record Cast(String name, Schema schema, ValueCast conversion) {
    /** Turns a value that is not null into one of the type. */
    interface ValueCast {
        /**
         * Null if the value is of a kind that has no such form.
         *
         * @throws BadValueException if it has one, but not without loss
         */
        @Nullable
        Object apply(@Nullable Schema from, Object value);
    }

    /**
     * The value as one of {@link #schema}.
     *
     * @throws BadValueException if that would change it
     */
    @Nullable
    Object apply(@Nullable Schema from, @Nullable Object value) {
        if (value == null) {
            return null;
        }
        if (value instanceof TypedValue typed) {
            return apply(typed.schema(), typed.value());
        }
        if (value instanceof Struct union && Conventions.isUnion(union.schema())) {
            for (Field branch : union.schema().fields()) {
                if (Structs.get(union, branch) != null) {
                    return apply(branch.schema(), Structs.get(union, branch));
                }
            }
            return null;
        }
        Object converted = conversion.apply(from, value);
        if (converted == null) {
            throw new BadValueException(
                    describe(value) + " does not fit " + name + ", its type in column.types. Correct"
                            + " the record or the type, or in append mode set on.schema.conflict=rescue to keep such values in __rescued.");
        }
        return converted;
    }

    static String describe(Object value) {
        if (value instanceof Map || value instanceof Struct) {
            return "an object";
        }
        return value instanceof Collection ? "a list" : "'" + BadValueException.brief(value) + "'";
    }
}
