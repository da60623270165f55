package io.varve.connector.offsets;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.connector.config.SinkConfig;
import io.varve.store.Store;
import io.varve.table.PendingCommits;
import io.varve.table.Requests;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.admin.Rewind;
import io.varve.table.offsets.Pause;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes the tables follow Connect's offset API. Rows already written stay. Doing it twice is the same as once. */
public final class StoredOffsets {
    private static final Logger LOG = LoggerFactory.getLogger(StoredOffsets.class);

    private final SinkConfig config;
    private final Store lake;
    private final TableContext tableContext;

    public StoredOffsets(SinkConfig config, Store lake, TableContext tableContext) {
        this.config = config;
        this.lake = lake;
        this.tableContext = tableContext;
    }

    /**
     * Sets the offsets in every table where the connector has them.
     *
     * @param offsets a null value forgets the partition's offset, and an empty map forgets all of the connector's
     */
    public void alter(Map<TopicPartition, @Nullable Long> offsets) {
        // All tables are read first, so that one that cannot be read stops the request before any has changed.
        List<Table> tables = tablesToMove(offsets);
        Requests.forEach(tableContext.requests(), tables, table -> move(table, offsets));
    }

    /** Goes by the topics' names where they tell the tables, and searches the lake only where they do not. */
    private List<Table> tablesToMove(Map<TopicPartition, @Nullable Long> offsets) {
        Set<String> topics = new TreeSet<>(config.topics(List.of()));
        offsets.keySet().forEach(partition -> topics.add(partition.topic()));
        List<String> named = topics.stream()
                .flatMap(topic -> config.findTableName(topic).stream())
                .distinct()
                .toList();
        List<Optional<Table>> found = new ArrayList<>(Requests.map(
                tableContext.requests(),
                named,
                name -> Tables.find(new TableLocation(lake, name), config.settings(), tableContext)
                        .filter(table -> hasOffsetsToMove(table, offsets))));
        if (!config.routesByPartition() || topics.isEmpty()) {
            Map<String, Table> others = new TreeMap<>(Tables.in(lake, config.settings(), tableContext));
            named.forEach(others::remove);
            found.addAll(Requests.map(
                    tableContext.requests(), List.copyOf(others.values()), table -> ifProvenOurs(table, offsets)));
        }
        return found.stream().flatMap(Optional::stream).toList();
    }

    private Optional<Table> ifProvenOurs(Table table, Map<TopicPartition, @Nullable Long> offsets) {
        try {
            return hasOffsetsToMove(table, offsets) ? Optional.of(table) : Optional.empty();
        } catch (TableException e) {
            LOG.warn(
                    "The offsets in {} stay as they are, since its log cannot be read. If connector {} feeds it, repair"
                            + " it and send the request again. {}",
                    table.store().url(),
                    config.connectorName(),
                    e.getMessage());
            return Optional.empty();
        }
    }

    private boolean hasOffsetsToMove(Table table, Map<TopicPartition, @Nullable Long> offsets) {
        return table.state().filter(state -> !moved(state, offsets).isEmpty()).isPresent();
    }

    private void move(Table table, Map<TopicPartition, @Nullable Long> offsets) {
        // A pending entry is stuck if its uploads have expired, and its undoing would move the offsets again.
        PendingCommits.of(table).publish(pending -> true);
        TableState state = table.update(newest -> plan(newest, moved(newest, offsets)));
        LOG.info(
                "Moved the offsets of connector {} in {}",
                config.connectorName(),
                table.store().url());
        if (!offsets.isEmpty() && offsets.values().stream().allMatch(offset -> offset == null)) {
            logLeftOut(table, state);
        }
    }

    /** The records that waited for a paused table are no longer expected once its offsets are set. */
    private static Update plan(TableState state, Map<SourcePartition, Progress> moved) {
        Map<String, String> properties =
                new TreeMap<>(Rewind.noted(state, moved).properties());
        Pause.storedIn(state).stream()
                .filter(pause -> moved.containsKey(pause.source()))
                .forEach(pause -> properties.put(pause.key(), ""));
        return new Update(null, null, moved, properties);
    }

    private Map<SourcePartition, Progress> moved(TableState state, Map<TopicPartition, @Nullable Long> offsets) {
        Map<SourcePartition, Progress> moved = new LinkedHashMap<>();
        state.sources().forEach((source, progress) -> {
            TopicPartition partition = new TopicPartition(source.topic(), source.partition());
            // An adopted partition has no owner until a task has run.
            boolean adopted = progress.owner().isEmpty() && source.sourceId().equals(config.sourceId());
            boolean named = offsets.containsKey(partition);
            if (isOurs(source, progress) ? named || offsets.isEmpty() : named && adopted) {
                Long offset = offsets.get(partition);
                // Connect moves the consumer group too, so no task has to seek.
                moved.put(
                        source, progress.movedTo(offset == null ? NONE : offset).withPendingSeek(NONE));
            }
        });
        return moved;
    }

    private boolean isOurs(SourcePartition source, Progress progress) {
        return source.sourceId().equals(config.sourceId()) && progress.owner().equals(config.connectorName());
    }

    private void logLeftOut(Table table, TableState state) {
        var left = state.sources().entrySet().stream()
                .filter(source -> isOurs(source.getKey(), source.getValue())
                        && source.getValue().nextOffset() != NONE)
                .map(Map.Entry::getKey)
                .toList();
        if (!left.isEmpty()) {
            LOG.warn(
                    "The reset left out {} in {}: Connect lists only partitions that have a group offset."
                            + " Reset once more, or use `varve rewind`, to forget those too.",
                    left,
                    table.store().url());
        }
    }
}
