package io.varve.connector.sink;

import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;

/** A task's tables, found by the topic that a record has after the transforms. */
final class TableSinks {
    private final Shared shared;
    private final Map<String, TableSink> byName = new LinkedHashMap<>();
    private final Map<String, TableSink> byTopic = new HashMap<>();

    TableSinks(Shared shared) {
        this.shared = shared;
    }

    /**
     * @throws org.apache.kafka.connect.errors.DataException if the topic makes no safe table name
     */
    TableSink forTopic(String topic) {
        TableSink table = byTopic.get(topic);
        if (table == null) {
            table = byName.computeIfAbsent(shared.config().tableName(topic), name -> new TableSink(shared, name));
            byTopic.put(topic, table);
        }
        return table;
    }

    /** A live view. */
    Collection<TableSink> all() {
        return byName.values();
    }

    void forgetDormant(long now) {
        boolean any = byName.entrySet().removeIf(table -> {
            boolean dormant = table.getValue().isDormant(now);
            if (dormant) {
                shared.metrics().removeTable(table.getKey());
            }
            return dormant;
        });
        if (any) {
            byTopic.clear();
        }
    }
}
