package io.varve.connector.task;

import io.varve.connector.config.SinkConfig;
import io.varve.connector.config.TableNames;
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

    private final Function<String, PausableTable> open;
    private final Consumer<String> onForgotten;
    private final Map<String, PausableTable> byName = new LinkedHashMap<>();
    private final Map<String, PausableTable> byTopic = new HashMap<>();
    private final Map<List<String>, PausableTable> byValues = new HashMap<>();
    private final TableNames names;
    private final boolean routesByPartition;

    TableRouter(SinkConfig config, Function<String, PausableTable> open, Consumer<String> onForgotten) {
        names = config.tableNames();
        routesByPartition = config.routesByPartition();
        this.open = open;
        this.onForgotten = onForgotten;
    }

    /** Whether all records of a partition go to one table, which is known before any of them is read. */
    boolean routesByPartition() {
        return routesByPartition;
    }

    /**
     * Only if the router {@link #routesByPartition}.
     *
     * @throws DataException if the topic makes no safe table name
     */
    PausableTable route(AssignedPartition assigned) {
        return forTopic(assigned.partition().topic());
    }

    /**
     * @throws DataException if the record makes no safe table name
     * @throws TooManyTablesException if it needs one table more than the task may write
     */
    PausableTable route(SinkRecord record) {
        if (!names.readsRecords()) {
            return forTopic(record.topic());
        }
        List<String> values = names.valuesOf(record);
        PausableTable table = byValues.get(values);
        if (table == null) {
            String name = names.of(values);
            if (byName.size() >= names.mostTables() && !byName.containsKey(name)) {
                throw new TooManyTablesException(name, names.mostTables());
            }
            table = byName.computeIfAbsent(name, open);
            byValues.put(values, table);
        }
        return table;
    }

    private PausableTable forTopic(String topic) {
        PausableTable table = byTopic.get(topic);
        if (table == null) {
            table = byName.computeIfAbsent(names.of(topic), open);
            byTopic.put(topic, table);
        }
        return table;
    }

    /** A live view. */
    Collection<PausableTable> all() {
        return byName.values();
    }

    void forgetIdle(long now) {
        long since = routesByPartition() ? Long.MIN_VALUE : now - IDLE_AFTER_MS;
        for (var table : new LinkedHashMap<>(byName).entrySet()) {
            if (table.getValue().isIdleSince(since)) {
                String name = table.getKey();
                table.getValue().close();
                byName.remove(name);
                onForgotten.accept(name);
                byTopic.clear();
                byValues.clear();
            }
        }
    }
}
