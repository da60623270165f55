package io.varve.connector.sink;

import static io.varve.table.Progress.NONE;

import io.varve.connector.config.SinkConfig;
import io.varve.table.Progress;
import io.varve.table.SourcePartition;
import io.varve.table.Surroundings;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.admin.Rewind;
import io.varve.table.store.Store;
import java.util.LinkedHashMap;
import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes the tables follow Connect's offset API. Rows already written stay. Doing it twice is the same as once. */
public final class StoredOffsets {
    private static final Logger LOG = LoggerFactory.getLogger(StoredOffsets.class);

    private final SinkConfig config;
    private final Store lake;
    private final Surroundings surroundings;

    public StoredOffsets(SinkConfig config, Store lake, Surroundings surroundings) {
        this.config = config;
        this.lake = lake;
        this.surroundings = surroundings;
    }

    /**
     * Sets the offsets in every table where the connector has them.
     *
     * @param offsets a null value forgets the partition's offset, and an empty map forgets all of the connector's
     */
    public void alter(Map<TopicPartition, @Nullable Long> offsets) {
        for (Table table : Tables.in(lake, config.settings(), surroundings).values()) {
            if (table.state().filter(state -> !moved(state, offsets).isEmpty()).isEmpty()) {
                continue;
            }
            // A pending entry is stuck if its uploads have expired, and its undoing would move the offsets again.
            table.publish(pending -> true);
            TableState state = table.update(newest -> Rewind.noted(newest, moved(newest, offsets)));
            LOG.info(
                    "Moved the offsets of connector {} in {}",
                    config.connectorName(),
                    table.store().url());
            if (!offsets.isEmpty() && offsets.values().stream().allMatch(offset -> offset == null)) {
                logLeftOut(table, state);
            }
        }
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
                        source, progress.movedTo(offset == null ? NONE : offset).withMark(NONE));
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
