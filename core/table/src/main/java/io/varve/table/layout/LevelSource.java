package io.varve.table.layout;

import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/**
 * Where a directory level gets its value.
 *
 * @param path the field names from the outside in, or a header's name; empty for the whole key and for other kinds
 * @param utc whether a time with no zone is in UTC, rather than on the wall clock of the table's zone
 */
public record LevelSource(Kind kind, List<String> path, boolean utc) {

    /** The part of a record that is read. */
    public enum Kind {
        FIELD,
        KEY,
        HEADER,
        TIMESTAMP,
        NOW,
        TOPIC,
        PARTITION,
        /** The name of the value's schema. */
        SCHEMA;

        String spelling() {
            return name().toLowerCase(Locale.ROOT);
        }
    }

    public LevelSource {
        path = List.copyOf(path);
    }

    public static LevelSource field(List<String> path) {
        return new LevelSource(Kind.FIELD, path, false);
    }

    String lastName() {
        return path.isEmpty() ? kind.spelling() : path.get(path.size() - 1);
    }

    /** The source as {@code partition.by} spells it. */
    @Override
    public String toString() {
        String text = path.stream().map(Partitioning::quoteName).collect(Collectors.joining("."));
        if (kind != Kind.FIELD) {
            text = "$" + kind.spelling() + (path.isEmpty() ? "" : "." + text);
        }
        return utc ? "utc(" + text + ")" : text;
    }
}
