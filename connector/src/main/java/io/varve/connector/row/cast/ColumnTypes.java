package io.varve.connector.row.cast;

import io.varve.common.UserException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The value of {@code column.types}, as a tree of field names. Like a table's columns, they match in any letter case. */
public final class ColumnTypes {
    public static final ColumnTypes NONE = new ColumnTypes();

    private final Map<String, ColumnTypes> fields = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
    private @Nullable Cast cast;

    ColumnTypes() {}

    /**
     * Reads the setting.
     *
     * @throws UserException with the place and the cause of the first mistake
     */
    public static ColumnTypes parse(String text) {
        return new ColumnTypesParser(text).entries();
    }

    /** Returns false if the path, or a part of it, or something inside it has a type already. */
    boolean add(List<String> path, Cast type) {
        ColumnTypes node = this;
        for (String name : path) {
            if (node.cast != null) {
                return false;
            }
            node = node.fields.computeIfAbsent(name, unused -> new ColumnTypes());
        }
        if (!node.isEmpty()) {
            return false;
        }
        node.cast = type;
        return true;
    }

    public boolean isEmpty() {
        return cast == null && fields.isEmpty();
    }

    /** The type of this field as a whole, if it has one. */
    public @Nullable Cast cast() {
        return cast;
    }

    /** What is declared for a field, or inside it. */
    public @Nullable ColumnTypes field(String name) {
        return fields.get(name);
    }

    Map<String, ColumnTypes> fields() {
        return Collections.unmodifiableMap(fields);
    }

    /** All the types that are declared. */
    public Collection<Cast> casts() {
        List<Cast> casts = new ArrayList<>(cast == null ? List.of() : List.of(cast));
        fields.values().forEach(field -> casts.addAll(field.casts()));
        return casts;
    }
}
