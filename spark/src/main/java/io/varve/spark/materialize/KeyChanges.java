package io.varve.spark.materialize;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds the large values of rows whose keys changed. They were sent under the old key, which may be in another
 * partition, and may itself have come from a third.
 *
 * <p>The driver follows these chains by keys and places alone, and ends at a donor for each value: an event, or a row of
 * the target. Whichever task reads a donor then sends its values on as a {@linkplain Op#GIFT gift}.
 */
final class KeyChanges implements Serializable {
    /** An event of a key; with no place, the key's row in the target. */
    private record Version(Key key, @Nullable Place place) implements Serializable {
        static Version of(Event event) {
            return new Version(event.key(), event.place());
        }
    }

    private record Gift(Key key, Place place, BitSet columns) implements Serializable {}

    private final Map<Version, List<Gift>> gifts = new HashMap<>();
    private boolean needsHistory;
    private boolean provisional;

    private KeyChanges() {}

    static KeyChanges find(Shuffle shuffle, Batch batch, List<Input> inputs) {
        KeyChanges changes = new KeyChanges();
        if (batch.hasKeyChanges()) {
            List<Event> moves = shuffle.collect(
                    inputs,
                    input -> batch.events(input, EventReader.Detail.KEYS).filter(Event::needsOldKey));
            Set<Key> oldKeys = moves.stream().map(Event::oldKey).collect(Collectors.toSet());
            Map<Key, List<Event>> trails = shuffle
                    .collect(
                            inputs,
                            input -> batch.events(input, EventReader.Detail.KEYS)
                                    .filter(event -> oldKeys.contains(event.key())))
                    .stream()
                    .sorted(Shuffle.order(!batch.table().kafkaOrder()))
                    .collect(Collectors.groupingBy(Event::key));
            changes.follow(batch, moves, trails);
        }
        return changes;
    }

    /** Whether an old key's row is not among these events and may no longer be in the target. */
    boolean needsHistory() {
        return needsHistory;
    }

    /** Whether an old key's last events may not have been landed yet. */
    boolean isProvisional() {
        return provisional;
    }

    /** The keys whose rows in the target are donors. */
    Stream<Key> donorsInTarget() {
        return gifts.keySet().stream().filter(donor -> donor.place() == null).map(Version::key);
    }

    /** @param place null for a row of the target */
    Stream<Event> giftsOf(Key key, @Nullable Place place, byte[] row) {
        return gifts.getOrDefault(new Version(key, place), List.of()).stream()
                .map(gift -> new Event(Op.GIFT, gift.place(), gift.key(), null, gift.columns(), row));
    }

    boolean isEmpty() {
        return gifts.isEmpty();
    }

    /** Goes in the log's order, so that the earlier links of a chain are known. */
    private void follow(Batch batch, List<Event> moves, Map<Key, List<Event>> trails) {
        Map<Version, Map<Integer, Version>> donorsByMove = new HashMap<>();
        Comparator<Event> inLog = Comparator.comparing(Event::rank)
                .thenComparingLong(move -> move.place().time())
                .thenComparingLong(move -> move.place().offset());
        for (Event move : moves.stream().sorted(inLog).toList()) {
            Key oldKey = Objects.requireNonNull(move.oldKey());
            List<Event> trail = trails.getOrDefault(oldKey, List.of());
            List<Event> life = lifeBefore(batch, move.place(), trail);
            Map<Integer, Version> donors = new HashMap<>();
            Map<Version, BitSet> columnsByDonor = new HashMap<>();
            move.unchanged().stream().forEach(column -> {
                Version donor = donor(oldKey, life, column, donorsByMove);
                if (donor != null) {
                    donors.put(column, donor);
                    columnsByDonor.computeIfAbsent(donor, key -> new BitSet()).set(column);
                }
            });
            donorsByMove.put(Version.of(move), donors);
            columnsByDonor.forEach((donor, columns) -> gifts.computeIfAbsent(donor, key -> new ArrayList<>())
                    .add(new Gift(move.key(), move.place(), columns)));
        }
    }

    /** The old key's events before the delete that belongs to the move at this place, which has the same position. */
    private List<Event> lifeBefore(Batch batch, Place move, List<Event> trail) {
        int end = 0;
        boolean exact = false;
        while (end < trail.size() && !exact) {
            Event event = trail.get(end);
            int order = event.op() == Op.SNAPSHOT || event.place().isBlindTo(move)
                    ? -1
                    : event.place().compareInLog(move);
            if (order > 0) {
                break;
            }
            exact = order == 0 && event.op() == Op.DELETE;
            end++;
        }
        Place delete = null;
        while (end > 0 && trail.get(end - 1).op() == Op.DELETE) {
            end--;
            delete = trail.get(end).place();
        }
        // The last run may have taken the delete though there is one here: its tombstone, or itself sent again.
        needsHistory |= delete == null
                || delete.isBlindTo(move)
                || batch.trackBefore(delete.partition()).high().equals(delete.position());
        provisional |= !exact && mayStillCome(batch, move, trail);
        return trail.subList(0, end);
    }

    private static boolean mayStillCome(Batch batch, Place move, List<Event> trail) {
        String position = move.position();
        if (position == null || !batch.table().kafkaOrder()) {
            return false;
        }
        IntStream partitions = trail.isEmpty()
                ? IntStream.range(0, batch.table().partitions())
                : IntStream.of(trail.get(trail.size() - 1).place().partition());
        return partitions.anyMatch(partition -> batch.track(partition).high().compareTo(position) < 0);
    }

    private static @Nullable Version donor(
            Key key, List<Event> life, int column, Map<Version, Map<Integer, Version>> donorsByMove) {
        for (int i = life.size() - 1; i >= 0; i--) {
            Event event = life.get(i);
            if (event.op() == Op.DELETE) {
                return null;
            } else if (!event.unchanged().get(column)) {
                return Version.of(event);
            } else if (event.oldKey() != null) {
                return donorsByMove.getOrDefault(Version.of(event), Map.of()).get(column);
            }
        }
        return new Version(key, null);
    }
}
