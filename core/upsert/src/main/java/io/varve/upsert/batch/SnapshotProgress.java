package io.varve.upsert.batch;

import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.TableFloor;
import io.varve.table.TableState;
import java.time.Duration;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Notices a snapshot that has begun and never ends. Debezium does not resume a blocking snapshot that a restart
 * interrupts, and by then its first rows have replaced the whole table.
 *
 * <p>Its first row, its other rows and its last row may land in any order, in different shards. So each has a table
 * property, which holds the coordinates of the latest such row. The first row shows that the connector marks its rows at all, and the
 * others that there is more than one, since a single row has only one mark.
 */
public final class SnapshotProgress {
    private static final String FIRST_ROW = "upsert.snapshot.first";
    private static final String OTHER_ROWS = "upsert.snapshot.others";
    private static final String LAST_ROW = "upsert.snapshot.last";

    /** When the other rows count as having stopped, unless more come. */
    private static final String OVERDUE_AT = "upsert.snapshot.overdue";

    private static final Duration LEAST_PATIENCE = Duration.ofMinutes(2);

    private SnapshotProgress() {}

    /** What to tell an operator, if the table's newest snapshot seems to have stopped short. */
    public static Optional<String> problem(TableState state, Instant now) {
        Coordinates first = stored(state, FIRST_ROW);
        if (first == null
                || now.toEpochMilli() < Long.parseLong(state.properties().getOrDefault(OVERDUE_AT, "0"))) {
            return Optional.empty();
        }
        TableFloor floor = new ShardStates(state).floor();
        Coordinates last = stored(state, LAST_ROW);
        boolean hasBothEnds = floor.isInSnapshot(first) && floor.isInSnapshot(last) && !precedes(last, first);
        boolean overdue = !hasBothEnds && floor.isInSnapshot(stored(state, OTHER_ROWS));
        return overdue
                ? Optional.of(
                        "The first or last row of Debezium's newest snapshot has not come, so the table may lack rows."
                                + " Debezium does not resume a blocking snapshot after a restart: unless the sink is behind,"
                                + " signal a new one. If a filter or Kafka's compaction has removed that row, dismiss this"
                                + " with `varve rewind --to-current`.")
                : Optional.empty();
    }

    private static @Nullable Coordinates stored(TableState state, String property) {
        return ShardStates.stored(state.properties(), property, Coordinates.class)
                .orElse(null);
    }

    /** A last row before the first is that of an earlier snapshot at the same position. */
    private static boolean precedes(@Nullable Coordinates last, Coordinates first) {
        return last != null && last.partition() == first.partition() && last.offset() < first.offset();
    }

    /** The properties to set so that the newest snapshot is no longer waited for. */
    static Map<String, String> dismissed() {
        return Map.of(FIRST_ROW, "");
    }

    /** The properties to commit with a batch that leaves the table at this floor. */
    static Map<String, String> after(Collection<ShardEvents> batch, TableFloor floor, long now, Duration interval) {
        Map<String, String> properties = new HashMap<>();
        for (ShardEvents shard : batch) {
            for (int i = shard.events().size() - 1; i >= 0; i--) {
                if (shard.operation(i) == Operation.SNAPSHOT) {
                    String name = switch (shard.kind(i)) {
                        case FIRST_OF_SNAPSHOT -> FIRST_ROW;
                        case LAST_OF_SNAPSHOT -> LAST_ROW;
                        default -> OTHER_ROWS;
                    };
                    if (!properties.containsKey(name)
                            && floor.isInSnapshot(shard.events().get(i).at())) {
                        properties.put(
                                name, ShardStates.json(shard.events().get(i).at()));
                    }
                }
            }
        }
        if (!properties.isEmpty()) {
            properties.put(OVERDUE_AT, Long.toString(now + LEAST_PATIENCE.toMillis() + 2 * interval.toMillis()));
        }
        return properties;
    }
}
