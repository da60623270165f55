package io.varve.converter.json;

import java.util.Arrays;
import java.util.Optional;
import org.apache.kafka.connect.data.Schema;

/** What an embedded schema calls Connect's types. */
final class JsonTypeNames {
    private JsonTypeNames() {}

    static String of(Schema.Type type) {
        return switch (type) {
            case FLOAT32 -> "float";
            case FLOAT64 -> "double";
            default -> type.getName();
        };
    }

    static Optional<Schema.Type> find(String name) {
        return Arrays.stream(Schema.Type.values())
                .filter(type -> of(type).equals(name))
                .findFirst();
    }
}
