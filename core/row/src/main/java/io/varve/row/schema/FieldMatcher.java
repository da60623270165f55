package io.varve.row.schema;

import io.varve.row.Columns;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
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

        static Names of(String name) {
            return new Names(name, name, List.of());
        }

        private List<String> keys() {
            List<String> all = new ArrayList<>(List.of(name, source));
            all.addAll(aliases);
            return all.stream().map(FieldMatcher::fold).distinct().toList();
        }
    }

    enum MatchRule {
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

    private final List<Names> columns = new ArrayList<>();
    private final Map<String, List<Integer>> byKey = new HashMap<>();

    /** Adds a column after the others. */
    void add(Names column) {
        columns.add(column);
        rename(columns.size() - 1, column);
    }

    /** Gives a column more names. It keeps those that it had. */
    void rename(int column, Names names) {
        columns.set(column, names);
        for (String key : names.keys()) {
            byKey.computeIfAbsent(key, unused -> new ArrayList<>(1)).add(column);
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
        Set<Integer> taken = new HashSet<>();
        List<List<Integer>> related = fields.stream().map(this::related).toList();
        for (MatchRule rule : MatchRule.values()) {
            for (int f = 0; f < targets.length; f++) {
                for (int c : targets[f] < 0 ? related.get(f) : List.<Integer>of()) {
                    if (!taken.contains(c) && rule.holds(fields.get(f), columns.get(c)) && fit.test(f, c)) {
                        targets[f] = c;
                        taken.add(c);
                        break;
                    }
                }
            }
        }
        return targets;
    }
}
