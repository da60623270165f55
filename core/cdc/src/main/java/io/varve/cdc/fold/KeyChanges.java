package io.varve.cdc.fold;

import io.varve.cdc.SourcePositions;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the large values of rows whose keys changed. They were sent under the old key, which may be in another
 * partition, and may itself have come from a third.
 *
 * <p>These chains are followed by keys and coordinates alone, and end at the origin of each value: an event, or a stored
 * row. Whoever reads an origin then sends its values on as a {@link Operation#CARRY_OVER}.
 */
public final class KeyChanges implements Serializable {
    /** Chooses events, on any machine. */
    public interface Filter extends Predicate<ChangeEvent>, Serializable {}

    /** An event of a key; with no coordinates, the key's stored row. */
    private record Version(RowKey key, @Nullable Coordinates at) implements Serializable {
        static Version of(ChangeEvent event) {
            return new Version(event.key(), event.at());
        }
    }

    private record CarryOver(RowKey key, Coordinates at, BitSet columns) implements Serializable {}

    private final Map<Version, List<CarryOver>> carryOvers = new HashMap<>();
    private boolean needsHistory;
    private boolean provisional;

    private KeyChanges() {}

    /** @param search gives those of the batch's effective events that a filter chooses; their rows are not needed */
    public static KeyChanges find(ChangeBatch batch, Function<Filter, List<ChangeEvent>> search) {
        KeyChanges changes = new KeyChanges();
        if (batch.hasKeyChanges()) {
            List<ChangeEvent> moves = search.apply(ChangeEvent::needsOldKey);
            Set<RowKey> oldKeys = moves.stream().map(ChangeEvent::oldKey).collect(Collectors.toSet());
            Map<RowKey, List<ChangeEvent>> histories = search.apply(event -> oldKeys.contains(event.key())).stream()
                    .sorted(ChangeEvent.order(batch.options().kafkaOrder()))
                    .collect(Collectors.groupingBy(ChangeEvent::key));
            changes.follow(batch, moves, histories);
        }
        return changes;
    }

    /** Whether an old key's row is not among these events and may no longer be stored. */
    public boolean needsHistory() {
        return needsHistory;
    }

    /** Whether an old key's last events may not have been landed yet. */
    public boolean isProvisional() {
        return provisional;
    }

    /** The keys whose stored rows have values to carry over. */
    public Stream<RowKey> storedOrigins() {
        return carryOvers.keySet().stream()
                .filter(origin -> origin.at() == null)
                .map(Version::key);
    }

    /** Adds the carry-overs that some of the batch's effective events are the origins of. */
    public Stream<ChangeEvent> withCarryOvers(Stream<ChangeEvent> events) {
        return carryOvers.isEmpty()
                ? events
                : events.flatMap(event -> event.op() == Operation.DELETE
                        ? Stream.of(event)
                        : Stream.concat(Stream.of(event), carryOversFrom(Version.of(event), event.row())));
    }

    /** The carry-overs that a stored row is the origin of. */
    public Stream<ChangeEvent> carryOversFrom(RowKey key, byte[] storedRow) {
        return carryOversFrom(new Version(key, null), storedRow);
    }

    private Stream<ChangeEvent> carryOversFrom(Version origin, byte[] row) {
        return carryOvers.getOrDefault(origin, List.of()).stream()
                .map(to -> new ChangeEvent(Operation.CARRY_OVER, to.at(), to.key(), null, to.columns(), row, null));
    }

    /** Goes in the log's order, so that the earlier links of a chain are known. */
    private void follow(ChangeBatch batch, List<ChangeEvent> moves, Map<RowKey, List<ChangeEvent>> histories) {
        Map<Version, Map<Integer, Version>> originsByMove = new HashMap<>();
        Comparator<ChangeEvent> inLog = Comparator.comparing(ChangeEvent::rank)
                .thenComparingLong(move -> move.at().time())
                .thenComparingLong(move -> move.at().offset());
        for (ChangeEvent move : moves.stream().sorted(inLog).toList()) {
            RowKey oldKey = Objects.requireNonNull(move.oldKey());
            List<ChangeEvent> history = histories.getOrDefault(oldKey, List.of());
            List<ChangeEvent> earlier = historyBefore(batch, move.at(), history);
            Map<Integer, Version> origins = new HashMap<>();
            Map<Version, BitSet> columnsByOrigin = new HashMap<>();
            move.unchanged().stream().forEach(column -> {
                Version origin = origin(oldKey, earlier, column, originsByMove);
                if (origin != null) {
                    origins.put(column, origin);
                    columnsByOrigin.computeIfAbsent(origin, key -> new BitSet()).set(column);
                }
            });
            originsByMove.put(Version.of(move), origins);
            columnsByOrigin.forEach((origin, columns) -> carryOvers
                    .computeIfAbsent(origin, key -> new ArrayList<>())
                    .add(new CarryOver(move.key(), move.at(), columns)));
        }
    }

    /** The old key's events before the delete that belongs to this move, and that has the same position. */
    private List<ChangeEvent> historyBefore(ChangeBatch batch, Coordinates move, List<ChangeEvent> history) {
        int end = 0;
        boolean exact = false;
        while (end < history.size() && !exact) {
            ChangeEvent event = history.get(end);
            int order = event.op() == Operation.SNAPSHOT || event.at().lacksPositionOf(move)
                    ? -1
                    : event.at().compareInLog(move);
            if (order > 0) {
                break;
            }
            exact = order == 0 && event.op() == Operation.DELETE;
            end++;
        }
        Coordinates delete = null;
        while (end > 0 && history.get(end - 1).op() == Operation.DELETE) {
            end--;
            delete = history.get(end).at();
        }
        // An earlier batch may have taken the delete though there is one here: its tombstone, or itself sent again.
        needsHistory |= delete == null || delete.lacksPositionOf(move) || mayBeApplied(batch, delete);
        provisional |= !exact && mayStillCome(batch, move, history);
        return history.subList(0, end);
    }

    private static boolean mayBeApplied(ChangeBatch batch, Coordinates at) {
        String position = at.position();
        String high = batch.stateBefore(at.partition()).high();
        return position != null && !high.isEmpty() && SourcePositions.compare(position, high) == 0;
    }

    private static boolean mayStillCome(ChangeBatch batch, Coordinates move, List<ChangeEvent> history) {
        String position = move.position();
        if (position == null || !batch.options().kafkaOrder()) {
            return false;
        }
        IntStream partitions = history.isEmpty()
                ? IntStream.range(0, batch.options().partitions())
                : IntStream.of(history.get(history.size() - 1).at().partition());
        return partitions.anyMatch(
                partition -> batch.stateAfter(partition).high().compareTo(position) < 0);
    }

    private static @Nullable Version origin(
            RowKey key, List<ChangeEvent> earlier, int column, Map<Version, Map<Integer, Version>> originsByMove) {
        for (int i = earlier.size() - 1; i >= 0; i--) {
            ChangeEvent event = earlier.get(i);
            if (event.op() == Operation.DELETE) {
                return null;
            } else if (!event.unchanged().get(column)) {
                return Version.of(event);
            } else if (event.oldKey() != null) {
                return originsByMove.getOrDefault(Version.of(event), Map.of()).get(column);
            }
        }
        return new Version(key, null);
    }
}
