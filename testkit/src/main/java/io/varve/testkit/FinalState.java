package io.varve.testkit;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Compares {@link FileRows} with the rows that a database of the {@link Captures} held, by value and by type. */
public final class FinalState {
    /** For each scenario, the cells ({@code table.column#id}) whose value never reached the sink, or not in this form. */
    private static final Map<String, String> LOST = Map.ofEntries(
            Map.entry("pg-types-nan-infinity", "specials\\.(f4|f8|n10_2|n_free)#.*"),
            Map.entry("pg-decimal-string", "specials\\.(f4|f8|n10_2|n_free)#.*"),
            Map.entry("pg-decimal-double", "specials\\.(f4|f8|n10_2|n_free)#.*"),
            Map.entry("pg-types-unsupported", "(grids\\.grid|unknowns\\.(p|bx|mr|ivs))#.*"),
            Map.entry("pg-types-arrays", "lists\\.m#(10)?3"),
            Map.entry("pg-time-nanoseconds", "extremes\\.ts[36]#(10)?[3-8]"),
            Map.entry("pg-null-default-stock-converter", ".*\\.(?!id#).*"),
            Map.entry("pg-toast-rare-types", "(smallint|float|numeric|bool|stamp).*\\.v#.*"),
            Map.entry("pg-alter-drop-rename", "(renamed\\.new_name|backfilled\\.status|readded\\.code)#1"),
            Map.entry("mysql-types", "edges\\.u8#.*|parts\\.(grams#1|finish#[124])"),
            Map.entry("mariadb-basic-types", "edges\\.(u8|d|dt|d_required)#.*"));

    /** Each precision mode spells an interval in its own way, and none as Postgres prints it. */
    private static final String INTERVALS = "spans\\.iv#.*";

    private static final int SHOWN_CHARACTERS = 80;

    private FinalState() {}

    /** Takes out of {@code rows} the nearest to each of the database's, and returns how they differ. */
    public static List<String> takeFrom(List<Map<String, Object>> rows, String scenario, String table) {
        List<String> faults = new ArrayList<>();
        for (String line : Objects.requireNonNull(Captures.finalState(scenario).get(table))) {
            JsonNode expected = Objects.requireNonNull(DatabaseValues.parse(line));
            rows.stream()
                    .min(Comparator.comparing(
                            row -> differences(scenario, table, expected, row).size()))
                    .ifPresentOrElse(
                            nearest -> {
                                faults.addAll(differences(scenario, table, expected, nearest));
                                rows.remove(nearest);
                            },
                            () -> faults.add(table + " has no row for " + brief(line)));
        }
        return faults;
    }

    private static List<String> differences(String scenario, String table, JsonNode expected, Map<String, Object> row) {
        Map<String, Object> anyCase = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        anyCase.putAll(row);
        List<String> wrong = new ArrayList<>();
        for (Map.Entry<String, JsonNode> column : expected.properties()) {
            String name = column.getKey();
            // A column that changed its type, or had the name of one of ours, may stand under another name.
            Object actual = anyCase.get(anyCase.containsKey(name + "_") ? name + "_" : name);
            actual = actual == null ? anyCase.get(name + "__2") : actual;
            String cell = table + "." + name + "#" + expected.path("id").asText();
            if (!new DatabaseValues(scenario).same(name, column.getValue(), actual)
                    && !cell.matches(LOST.getOrDefault(scenario, ""))
                    && !cell.matches(INTERVALS)) {
                wrong.add(cell + " is " + brief(actual) + ", not " + brief(column.getValue()));
            }
        }
        return wrong;
    }

    private static String brief(@Nullable Object value) {
        String text = String.valueOf(value);
        return text.substring(0, Math.min(text.length(), SHOWN_CHARACTERS));
    }
}
