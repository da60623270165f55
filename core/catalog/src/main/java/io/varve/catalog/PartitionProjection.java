package io.varve.catalog;

import io.varve.catalog.HiveDefinition.HiveColumn;
import io.varve.store.Store;
import io.varve.table.layout.DirectoryNames;
import io.varve.table.layout.Level;
import java.time.Year;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.StringJoiner;
import java.util.TreeSet;

/** Athena's partition projection, with which it works out a query's directories and needs none registered. */
final class PartitionProjection {
    static final String TEMPLATE = "storage.location.template";

    private static final int YEARS_AHEAD = 10;

    private final Store store;
    private final List<HiveColumn> keys = new ArrayList<>();
    private final Map<String, String> properties = new LinkedHashMap<>();
    private final StringBuilder notes = new StringBuilder();

    PartitionProjection(Store store, CatalogTable shape, HiveDefinition definition, Year now) {
        this.store = store;
        if (shape.levels().isEmpty()) {
            return;
        }
        notes.append("-- Athena reads no directory outside the projection below, and none of NULL.\n");
        properties.put("projection.enabled", "true");
        StringJoiner template = new StringJoiner("/", definition.location() + "/", "/");
        for (int depth = 0; depth < shape.levels().size(); depth++) {
            Level level = shape.levels().get(depth);
            HiveColumn key = definition.partitionKeys().get(depth);
            keys.add(project(level, key, depth, now));
            template.add(DirectoryNames.escape(level.name()) + "=${" + key.name() + "}");
        }
        properties.put(TEMPLATE, template.toString());
    }

    List<HiveColumn> keys() {
        return keys;
    }

    Map<String, String> properties() {
        return properties;
    }

    /** SQL comments on what the table will not show. */
    String notes() {
        return notes.toString();
    }

    private HiveColumn project(Level level, HiveColumn key, int depth, Year now) {
        switch (level.function()) {
            case YEAR -> {
                NavigableSet<String> years = values(depth, "\\d{4}");
                years.add(now.toString());
                whole(key, Integer.parseInt(years.first()), Integer.parseInt(years.last()) + YEARS_AHEAD, 4);
            }
            case MONTH -> whole(key, 1, 12, 2);
            case DAY -> whole(key, 1, 31, 2);
            case HOUR -> whole(key, 0, 23, 2);
            case MINUTE -> whole(key, 0, 59, 2);
            case BUCKET -> whole(key, 0, level.buckets() - 1, 1);
            case DATE, IDENTITY, RAW, TRUNCATE, FORMAT -> {
                if (!key.type().equals("date")) {
                    set(key, "type", "injected");
                    notes.append("-- Each query must give the values of ")
                            .append(key.name())
                            .append(".\n");
                    return new HiveColumn(key.name(), "string");
                }
                NavigableSet<String> days = values(depth, "\\d{4}-\\d\\d-\\d\\d");
                days.add(now.atDay(1).toString());
                set(key, "type", "date");
                set(key, "format", "yyyy-MM-dd");
                // NOW is in UTC, and a table's zone may be a day ahead.
                set(key, "range", days.first() + ",NOW+1DAYS");
            }
        }
        return key;
    }

    private void whole(HiveColumn key, int least, int most, int digits) {
        set(key, "type", "integer");
        set(key, "range", least + "," + most);
        set(key, "digits", Integer.toString(digits));
    }

    private void set(HiveColumn key, String property, String value) {
        properties.put("projection." + key.name() + "." + property, value);
    }

    /** The values, of a given form, that the directories at some depth have now. */
    private NavigableSet<String> values(int depth, String form) {
        List<String> paths = List.of("");
        for (int i = 0; i <= depth; i++) {
            paths = paths.stream()
                    .flatMap(parent -> store.directories(parent).stream()
                            .filter(child -> child.contains("="))
                            .map(child -> parent.isEmpty() ? child : parent + "/" + child))
                    .toList();
        }
        NavigableSet<String> values = new TreeSet<>();
        paths.stream()
                .map(path -> path.substring(path.lastIndexOf('=') + 1))
                .filter(value -> value.matches(form))
                .forEach(values::add);
        return values;
    }
}
