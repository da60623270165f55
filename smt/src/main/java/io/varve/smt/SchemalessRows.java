package io.varve.smt;

import io.varve.cdc.ChangeColumns;
import io.varve.smt.envelope.InventedValues;
import io.varve.smt.envelope.OldKeys;
import io.varve.smt.envelope.Placeholders;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Makes flat rows of envelopes that came with no schema. They are maps too, and their time is a number. */
final class SchemalessRows {
    private final Placeholders placeholders;
    private final UnwrapCounts counts;

    SchemalessRows(Placeholders placeholders, UnwrapCounts counts) {
        this.placeholders = placeholders;
        this.counts = counts;
    }

    /** A MongoDB event's row. An update that came with no document leaves that column unchanged. */
    Map<String, @Nullable Object> document(
            @Nullable String document, Map<?, ?> key, ChangeMetadata change, String topic) {
        Map<Object, @Nullable Object> columns = new LinkedHashMap<>(key);
        columns.put(ChangeColumns.DOCUMENT, document);
        Map<String, @Nullable Object> row = flatten(columns, key, change, false, topic);
        if (document == null && change.leavesRow()) {
            row.put(ChangeColumns.UNCHANGED, List.of(ChangeColumns.DOCUMENT));
            counts.addUnchanged();
        }
        row.put(ChangeColumns.PATCH, change.patch());
        return row;
    }

    Map<String, @Nullable Object> flatten(
            Map<?, ?> columns, Map<?, ?> key, ChangeMetadata change, boolean mayBeInvented, String topic) {
        boolean invented = mayBeInvented
                && !key.isEmpty()
                && columns.entrySet().stream()
                        .allMatch(c -> key.containsKey(c.getKey()) || InventedValues.couldBe(null, c.getValue()));
        List<String> names = columns.keySet().stream().map(String::valueOf).toList();
        Map<String, @Nullable Object> row = new LinkedHashMap<>();
        List<String> unchanged = new ArrayList<>();
        columns.forEach((column, value) -> {
            String name = ChangeColumns.escape(String.valueOf(column), names);
            boolean missing = placeholders.matches(value);
            if (missing) {
                unchanged.add(name);
            }
            row.put(name, missing || (invented && !key.containsKey(column)) ? null : value);
        });
        if (!unchanged.isEmpty()) {
            counts.addUnchanged();
        }
        row.put(ChangeColumns.OP, change.op());
        row.put(ChangeColumns.DELETED, change.isDelete());
        row.put(ChangeColumns.SOURCE_TS, change.sourceMillis());
        row.put(ChangeColumns.POSITION, change.position());
        row.put(ChangeColumns.UNCHANGED, unchanged);
        row.put(ChangeColumns.OLD_KEY, change.oldRow() instanceof Map ? change.oldRow() : oldKey(change, topic));
        return row;
    }

    private @Nullable Object oldKey(ChangeMetadata change, String topic) {
        try {
            return change.oldKey() == null ? null : OldKeys.schemaless(change.oldKey());
        } catch (RuntimeException e) {
            counts.addUnreadableOldKey(topic, e);
            return null;
        }
    }
}
