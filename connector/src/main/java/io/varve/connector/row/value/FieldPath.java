package io.varve.connector.row.value;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The way from a record's value to one of its fields. {@link #ROOT} is the value itself. */
public record FieldPath(@Nullable FieldPath parent, String name) {
    public static final FieldPath ROOT = new FieldPath(null, "");

    /** The column of the key {@code ""}, since neither Connect nor query engines take an empty name. */
    public static final String EMPTY_KEY = "__empty_key";

    public FieldPath child(String field) {
        return new FieldPath(this, field);
    }

    /** From the outside in. */
    public List<String> names() {
        if (parent == null) {
            return new ArrayList<>();
        }
        List<String> names = parent.names();
        names.add(name);
        return names;
    }

    /** The names with dots between them. A name that has a dot itself is in backticks, so no two paths read alike. */
    @Override
    public String toString() {
        return names().stream()
                .map(part -> part.contains(".") || part.contains("`") ? "`" + part.replace("`", "``") + "`" : part)
                .collect(Collectors.joining("."));
    }
}
