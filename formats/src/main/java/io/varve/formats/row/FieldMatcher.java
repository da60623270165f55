package io.varve.formats.row;

import io.varve.formats.Columns;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.avro.Schema;

/**
 * Finds the column for each field of a row's record. Merging and writing both go by it, which is what lets a merged
 * row be written. Closer likenesses go first, and no column takes two fields.
 */
final class FieldMatcher {

    /** A column's real name, the name that rows have for it, and the other names that it goes by. */
    record Names(String name, String source, List<String> aliases) {
        static Names of(Schema.Field field) {
            List<String> aliases = new ArrayList<>(field.aliases());
            if (field.getObjectProp(Columns.ALIASES) instanceof List<?> remembered) {
                remembered.forEach(alias -> aliases.add(alias.toString()));
            }
            String source = field.getProp(Columns.SOURCE);
            return new Names(Columns.name(field), source == null ? Columns.name(field) : source, aliases);
        }

        private List<String> keys() {
            List<String> all = new ArrayList<>(List.of(name, source));
            all.addAll(aliases);
            return all.stream().map(FieldMatcher::fold).distinct().toList();
        }
    }

    enum Likeness {
        SAME,
        SAME_SOURCE,
        RENAMED,
        OTHER_CASE,
        SAME_NAME;

        boolean holds(Names field, Names column) {
            return switch (this) {
                case SAME -> field.name.equals(column.name) && field.source.equals(column.source);
                case SAME_SOURCE -> field.source.equals(column.source);
                case RENAMED ->
                    column.aliases.contains(field.source)
                            || field.aliases.stream()
                                    .anyMatch(old -> old.equals(column.source) || column.aliases.contains(old));
                case OTHER_CASE -> fold(field.source).equals(fold(column.source));
                case SAME_NAME -> field.name.equals(column.name);
            };
        }
    }

    interface Fit {
        boolean test(int field, int column);
    }

    private final List<Names> columns;
    private final Map<String, List<Integer>> byKey = new HashMap<>();

    FieldMatcher(List<Names> columns) {
        this.columns = columns;
        for (int i = 0; i < columns.size(); i++) {
            for (String key : columns.get(i).keys()) {
                byKey.computeIfAbsent(key, unused -> new ArrayList<>()).add(i);
            }
        }
    }

    static String fold(String name) {
        return name.toLowerCase(Locale.ROOT);
    }

    /** The columns that have a name in common with a field. */
    List<Integer> related(Names field) {
        return field.keys().stream()
                .flatMap(key -> byKey.getOrDefault(key, List.of()).stream())
                .distinct()
                .sorted()
                .toList();
    }

    /** For each field, its column or -1. */
    int[] match(List<Names> fields, Fit fit) {
        int[] targets = new int[fields.size()];
        Arrays.fill(targets, -1);
        boolean[] taken = new boolean[columns.size()];
        for (Likeness likeness : Likeness.values()) {
            for (int f = 0; f < targets.length; f++) {
                for (int c : targets[f] < 0 ? related(fields.get(f)) : List.<Integer>of()) {
                    if (!taken[c] && likeness.holds(fields.get(f), columns.get(c)) && fit.test(f, c)) {
                        targets[f] = c;
                        taken[c] = true;
                        break;
                    }
                }
            }
        }
        return targets;
    }
}
