package io.varve.smt;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.mongo.DocumentFields;
import io.varve.common.UserException;
import io.varve.smt.envelope.InventedValues;
import io.varve.smt.envelope.OldKeys;
import io.varve.smt.envelope.Placeholders;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.connect.errors.DataException;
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

    /**
     * A MongoDB event's row with a column for each field. It has no schema, since documents have none, and the sink
     * infers the columns' types. The document's text stays beside them, because partial updates are applied to it.
     */
    Map<String, @Nullable Object> documentColumns(
            @Nullable String document, Map<?, ?> key, ChangeMetadata change, String topic) {
        String id = Objects.toString(key.get(ChangeColumns.DOCUMENT_ID), null);
        Map<String, @Nullable Object> row = new LinkedHashMap<>();
        row.put(ChangeColumns.DOCUMENT_ID, id);
        try {
            if (document != null) {
                row.putAll(DocumentFields.of(document));
            } else if (id != null) {
                row.putAll(DocumentFields.ofKey(id));
            }
            if (document == null && change.patch() != null) {
                row.putAll(DocumentFields.setBy(change.patch()));
            }
        } catch (UserException e) {
            throw new DataException("The " + (document == null ? "update" : "document") + " of a MongoDB event on"
                    + " topic " + topic + " " + e.getMessage() + ". Set document.format=json to land it as text.");
        }
        row.put(ChangeColumns.WHOLE_DOCUMENT, document);
        row.put(ChangeColumns.PATCH, change.patch());
        boolean partial = document == null && change.leavesRow();
        return withChangeColumns(row, partial ? List.of(ChangeColumns.WHOLE_DOCUMENT) : List.of(), change, topic);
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
        return withChangeColumns(row, unchanged, change, topic);
    }

    private Map<String, @Nullable Object> withChangeColumns(
            Map<String, @Nullable Object> row, List<String> unchanged, ChangeMetadata change, String topic) {
        if (!unchanged.isEmpty()) {
            counts.addUnchanged();
        }
        row.put(ChangeColumns.OP, change.op().code());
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
