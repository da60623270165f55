package io.varve.table.admin;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.table.TableState;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The time before which a table expects no more rows: the least of its partitions' highest times, less the delay.
 *
 * @param time epoch milliseconds, or {@link Progress#NONE} if there is no delay or a partition has no time yet
 * @param heldBy the partition that is furthest behind, which may be one missing below a topic's highest; null if the
 *     table has no delay or no partitions
 */
public record Watermark(long time, @Nullable SourcePartition heldBy) {
    /** The table property that holds the sink's delay. */
    public static final String DELAY = "watermark.delay.ms";

    /** The empty file that marks a directory as complete. */
    public static final String MARKER = "_SUCCESS";

    /** The table property that holds the time up to which directories have their markers. */
    public static final String COMPLETE_UNTIL = "watermark.complete.until";

    /** Whether any of the table's directories has ever been given its marker. */
    public static boolean hasMarkers(TableState state) {
        return state.properties().containsKey(COMPLETE_UNTIL);
    }

    public static Watermark of(TableState state) {
        String delay = state.properties().get(DELAY);
        if (delay == null || state.sources().isEmpty()) {
            return new Watermark(NONE, null);
        }
        long least = Long.MAX_VALUE;
        SourcePartition slowest = null;
        for (Map.Entry<SourcePartition, Progress> entry : state.sources().entrySet()) {
            SourcePartition source = entry.getKey();
            var before = new SourcePartition(source.sourceId(), source.topic(), source.partition() - 1);
            if (source.partition() > 0 && !state.sources().containsKey(before)) {
                return new Watermark(NONE, before);
            }
            if (entry.getValue().maxPartitionTime() < least) {
                least = entry.getValue().maxPartitionTime();
                slowest = source;
            }
        }
        long delayMs = Long.parseLong(delay);
        return new Watermark(least <= NONE + delayMs ? NONE : least - delayMs, slowest);
    }
}
