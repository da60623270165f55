package io.varve.connector.row;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A table's current rows, from its change rows alone, by the steps that docs/reference/debezium.md gives. */
final class Fold {
    private final List<String> key;
    private final List<Map<String, Object>> current = new ArrayList<>();
    private final Map<List<Object>, Map<String, Object>> lastSeen = new HashMap<>();
    private String snapshot = "";
    private String highest = "";
    private boolean skipping;

    private Fold(List<String> key) {
        this.key = key;
    }

    /** @param key empty for a table with none */
    static List<Map<String, Object>> of(List<Map<String, Object>> changes, List<String> key) {
        Fold fold = new Fold(key);
        changes.stream()
                .sorted(Comparator.comparing(row -> (Long) row.get("__kafka_offset")))
                .forEach(fold::apply);
        return fold.current;
    }

    private void apply(Map<String, Object> row) {
        String position = (String) row.get("__position");
        if (position.endsWith(":snapshot") && !position.equals(snapshot)) {
            snapshot = position;
            current.clear();
        }
        if (!row.get("__op").equals("r")) {
            // A binlog position's third part, the row, restarts within a compressed transaction.
            position = position.replaceFirst("^(\\w+\\.\\w+)\\..*", "$1");
            int order = position.compareTo(highest);
            skipping = order < 0 || (order == 0 && skipping);
            if (skipping) {
                return;
            }
            highest = position;
        }
        if (row.get("__op").equals("t")) {
            current.clear();
            return;
        }
        Map<?, ?> replaced = key.isEmpty() && !row.get("__op").equals("d") ? (Map<?, ?>) row.get("__old_key") : row;
        if (replaced != null) {
            current.stream()
                    .filter(old -> identity(old).equals(identity(replaced)))
                    .findFirst()
                    .ifPresent(current::remove);
        }
        if (!(Boolean) row.get("__deleted")) {
            Map<String, Object> filled = new HashMap<>(row);
            Map<String, Object> earlier =
                    lastSeen.get(identity(row.get("__old_key") instanceof Map<?, ?> old ? old : row));
            ((List<?>) row.get("__unchanged")).forEach(column -> filled.put((String) column, earlier.get(column)));
            current.add(filled);
            lastSeen.put(identity(row), filled);
        }
    }

    private List<Object> identity(Map<?, ?> row) {
        List<?> columns = key.isEmpty()
                ? row.keySet().stream()
                        .map(String::valueOf)
                        .filter(c -> !c.startsWith("__"))
                        .sorted()
                        .toList()
                : key;
        return columns.stream().<Object>map(row::get).toList();
    }
}
