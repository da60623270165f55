package io.varve.connector.row.rescue;

import io.varve.connector.row.value.FieldPath;
import io.varve.connector.row.value.JsonText;
import io.varve.connector.row.value.Structs;
import io.varve.connector.row.value.Warnings;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The fields of the record at hand that are kept out of their columns. Only their paths are noted, and the values are
 * then read from the record as it came, so they show no trace of a conversion that was tried on the way.
 */
public final class RescuedFields {
    private final Warnings warnings;
    private final JsonText json = JsonText.readable();
    private Set<FieldPath> paths = new HashSet<>();
    private Set<FieldPath> undeclared = new HashSet<>();
    private @Nullable Object original;
    private boolean hasValues;

    public RescuedFields(Warnings warnings) {
        this.warnings = warnings;
    }

    /** Goes on to another record, whose value is a struct or a map; or to none. */
    public void start(@Nullable Object value) {
        original = value;
        hasValues = false;
        if (!paths.isEmpty() || !undeclared.isEmpty()) {
            paths = new HashSet<>();
            undeclared = new HashSet<>();
        }
    }

    public void add(FieldPath path) {
        paths.add(path);
    }

    /** A field that {@code file.schema} lacks, or a list whose items have one. No column is NULL because of it. */
    public void addUndeclared(FieldPath path) {
        undeclared.add(path);
    }

    /** The fields whose columns are NULL. */
    public Set<FieldPath> paths() {
        return paths;
    }

    /** Whether {@link #json} has given any text for this record. */
    public boolean hasValues() {
        return hasValues;
    }

    /** An object from each path to its value. Null if the record has no value at any of them. */
    public @Nullable String json() {
        if (paths.isEmpty() && undeclared.isEmpty()) {
            return null;
        }
        Map<String, Object> values = new TreeMap<>();
        Stream.concat(paths.stream(), undeclared.stream())
                .filter(path -> !isInsideAnother(path))
                .forEach(path -> collect(path, values));
        hasValues = !values.isEmpty();
        values.keySet().forEach(warnings::rescued);
        return values.isEmpty() ? null : json.toString(values);
    }

    private boolean isInsideAnother(FieldPath path) {
        FieldPath parent = path.parent();
        return parent != null && (paths.contains(parent) || isInsideAnother(parent));
    }

    private void collect(FieldPath path, Map<String, Object> values) {
        Object value = original;
        FieldPath shown = FieldPath.ROOT;
        for (String name : path.names()) {
            boolean emptyKey =
                    name.equals(FieldPath.EMPTY_KEY) && value instanceof Map<?, ?> map && !map.containsKey(name);
            shown = shown.child(emptyKey ? "" : name);
            value = Structs.member(value, shown.name());
        }
        if (value != null) {
            values.put(shown.toString(), value);
        }
    }
}
