package io.varve.smt;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Makes flat rows of envelopes that came with no schema. They are maps too, and their time is a number. */
final class SchemalessRows {
    private final Placeholders placeholders;
    private final Counts counts;

    SchemalessRows(Placeholders placeholders, Counts counts) {
        this.placeholders = placeholders;
        this.counts = counts;
    }

    /** A MongoDB event's row. An update that came with no document leaves that column unchanged. */
    Map<String, @Nullable Object> document(@Nullable String document, Map<?, ?> key, Change change, String topic) {
        Map<Object, @Nullable Object> columns = new LinkedHashMap<>(key);
        columns.put("document", document);
        Map<String, @Nullable Object> row = flatten(columns, key, change, false, topic);
        if (document == null && change.leavesRow()) {
            row.put(Change.UNCHANGED, List.of("document"));
            counts.addUnchanged();
        }
        row.put(Change.PATCH, change.patch());
        return row;
    }

    Map<String, @Nullable Object> flatten(
            Map<?, ?> columns, Map<?, ?> key, Change change, boolean mayBeInvented, String topic) {
        boolean invented = mayBeInvented
                && !key.isEmpty()
                && columns.entrySet().stream()
                        .allMatch(c -> key.containsKey(c.getKey()) || InventedValues.couldBe(null, c.getValue()));
        List<String> names = columns.keySet().stream().map(String::valueOf).toList();
        Map<String, @Nullable Object> row = new LinkedHashMap<>();
        List<String> unchanged = new ArrayList<>();
        columns.forEach((column, value) -> {
            String name = Change.columnName(String.valueOf(column), names);
            boolean missing = placeholders.matches(value);
            if (missing) {
                unchanged.add(name);
            }
            row.put(name, missing || (invented && !key.containsKey(column)) ? null : value);
        });
        if (!unchanged.isEmpty()) {
            counts.addUnchanged();
        }
        row.put(Change.OP, change.op());
        row.put(Change.DELETED, change.isDelete());
        row.put(Change.SOURCE_TS, change.sourceMillis());
        row.put(Change.POSITION, change.position());
        row.put(Change.UNCHANGED, unchanged);
        row.put(Change.OLD_KEY, change.oldRow() instanceof Map ? change.oldRow() : oldKey(change, topic));
        return row;
    }

    private @Nullable Object oldKey(Change change, String topic) {
        try {
            return change.oldKey() == null ? null : OldKeys.schemaless(change.oldKey());
        } catch (RuntimeException e) {
            counts.addUnreadableOldKey(topic, e);
            return null;
        }
    }
}
