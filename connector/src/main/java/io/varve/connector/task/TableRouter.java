package io.varve.connector.task;

import io.varve.connector.config.SinkConfig;
import io.varve.connector.offsets.AssignedPartition;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;

/** Finds the table of each record, and keeps a writer for each table that is in use. */
final class TableRouter {
    /** Transforms that put the date in a topic's name leave tables behind for good. */
    private static final long IDLE_AFTER_MS = 6 * 3_600_000;

    private final SinkConfig config;
    private final Function<String, TableWriter> open;
    private final Consumer<String> onForgotten;
    private final Map<String, TableWriter> byName = new LinkedHashMap<>();
    private final Map<String, TableWriter> byTopic = new HashMap<>();

    TableRouter(SinkConfig config, Function<String, TableWriter> open, Consumer<String> onForgotten) {
        this.config = config;
        this.open = open;
        this.onForgotten = onForgotten;
    }

    /** Whether all records of a partition go to one table, which is known before any of them is read. */
    boolean routesByPartition() {
        return !config.mayRenameTopics();
    }

    /**
     * Only if the router {@link #routesByPartition}.
     *
     * @throws DataException if the topic makes no safe table name
     */
    TableWriter route(AssignedPartition assigned) {
        return forTopic(assigned.partition().topic());
    }

    /**
     * @throws DataException if the record makes no safe table name
     */
    TableWriter route(SinkRecord record) {
        return forTopic(record.topic());
    }

    private TableWriter forTopic(String topic) {
        TableWriter table = byTopic.get(topic);
        if (table == null) {
            table = byName.computeIfAbsent(config.tableName(topic), open);
            byTopic.put(topic, table);
        }
        return table;
    }

    /** A live view. */
    Collection<TableWriter> all() {
        return byName.values();
    }

    void forgetIdle(long now) {
        long since = routesByPartition() ? Long.MIN_VALUE : now - IDLE_AFTER_MS;
        for (String name : List.copyOf(byName.keySet())) {
            if (byName.computeIfPresent(name, (key, table) -> table.isIdleSince(since) ? null : table) == null) {
                onForgotten.accept(name);
                byTopic.clear();
            }
        }
    }
}
