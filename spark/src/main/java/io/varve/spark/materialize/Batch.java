package io.varve.spark.materialize;

import io.varve.table.TableException;
import java.io.Serializable;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The events of one run, once a first pass has found which of them count. */
final class Batch implements Serializable {
    private final ChangeTable table;
    private final Map<Integer, Long> firstOffsets;
    private final Map<Integer, Track> before;
    private final Map<Integer, PartitionScan.Result> scans;
    private final Map<Integer, Track> tracks;
    private final Resets resets;

    private Batch(
            ChangeTable table,
            Map<Integer, Long> firstOffsets,
            Map<Integer, Track> before,
            List<PartitionScan.Result> results) {
        this.table = table;
        this.firstOffsets = firstOffsets;
        this.before = before;
        scans = results.stream().collect(Collectors.toMap(PartitionScan.Result::partition, result -> result));
        tracks = new TreeMap<>(before);
        results.forEach(result -> tracks.put(result.partition(), result.track()));
        resets = new Resets(tracks, table.kafkaOrder());
    }

    /**
     * Reads the events' places.
     *
     * @param firstOffsets for each partition, the offset below which an earlier run has taken the events
     * @param before the partitions as that run left them
     */
    static Batch scan(
            Shuffle shuffle,
            ChangeTable table,
            List<Input> inputs,
            Map<Integer, Long> firstOffsets,
            Map<Integer, Track> before) {
        Shuffle.Pass<PartitionScan.Result> pass = new Shuffle.Pass<>(
                input -> EventReader.read(table, input, EventReader.Detail.PLACES)
                        .filter(event -> isNew(event.place(), firstOffsets)),
                event -> event.place().partition(),
                !table.kafkaOrder(),
                // Spark places slots by their hashes, so with no more tasks than partitions some would share one.
                table.kafkaOrder() && table.partitions() > 1 ? 3 * table.partitions() : 1,
                partition -> 0,
                (partition, events) ->
                        new PartitionScan(table, before.getOrDefault(partition, Track.NONE)).run(partition, events));
        return new Batch(table, firstOffsets, before, shuffle.run(inputs, pass));
    }

    ChangeTable table() {
        return table;
    }

    /** The partitions after these events. */
    Map<Integer, Track> tracks() {
        return tracks;
    }

    Track track(int partition) {
        return tracks.getOrDefault(partition, Track.NONE);
    }

    Track trackBefore(int partition) {
        return before.getOrDefault(partition, Track.NONE);
    }

    /** How many events were read, whether or not they count. */
    long size() {
        return scans.values().stream().mapToLong(PartitionScan.Result::events).sum();
    }

    boolean hasKeyChanges() {
        return !table.columns().isKeyless() && scans.values().stream().anyMatch(PartitionScan.Result::keyChanges);
    }

    /** Whether nothing of what earlier runs took counts any more. */
    boolean startsAfresh() {
        return earlier().noneMatch(resets::spares);
    }

    /** Why the events cannot be laid on top of the earlier ones, if they cannot. */
    Optional<String> conflict() {
        if (startsAfresh()) {
            return Optional.empty();
        } else if (!resets.areThoseOf(new Resets(before, table.kafkaOrder()))
                || !earlier().allMatch(resets::spares)) {
            return Optional.of("a truncate or a snapshot was landed after later changes in another partition");
        }
        String high = before.values().stream()
                .map(Track::high)
                .max(Comparator.naturalOrder())
                .orElse("");
        boolean late = scans.values().stream()
                .map(PartitionScan.Result::lowest)
                .filter(Objects::nonNull)
                .anyMatch(lowest -> lowest.compareTo(high) < 0);
        // Without a key, rows are only counted, in any order. Without offsets, a repeat is late too.
        return late && !table.columns().isKeyless() && (table.mayReorder() || !table.kafkaOrder())
                ? Optional.of("changes were landed after later ones, and offsets do not order them")
                : Optional.empty();
    }

    /** The events that count. An update that gives a row another key is a delete and a create. Close the stream. */
    Stream<Event> events(Input input, EventReader.Detail detail) {
        return EventReader.read(table, input, detail).filter(this::counts).mapMulti(this::expand);
    }

    /** The partitions whose events the target holds. */
    private Stream<Track> earlier() {
        return before.values().stream().filter(new Resets(before, table.kafkaOrder())::spares);
    }

    private static boolean isNew(Place place, Map<Integer, Long> firstOffsets) {
        return place.offset() >= firstOffsets.getOrDefault(place.partition(), 0L);
    }

    private boolean counts(Event event) {
        Place place = event.place();
        PartitionScan.Result scan = scans.get(place.partition());
        if (scan == null || event.op() == Op.TRUNCATE || !isNew(place, firstOffsets)) {
            return false;
        }
        Map.Entry<Long, Long> repeat = scan.repeats().floorEntry(place.offset());
        return (repeat == null || repeat.getValue() < place.offset()) && !resets.voids(event.op(), place);
    }

    private void expand(Event event, Consumer<Event> out) {
        boolean keyless = table.columns().isKeyless();
        Key oldKey = event.oldKey();
        if (event.op() == Op.UPDATE && oldKey == null && keyless) {
            throw new TableException(table.shape().address() + " has no key in its log, and an update that does not"
                    + " say which row it replaced. Name the columns that tell its rows apart with --key.");
        } else if (event.op() == Op.DELETE && event.key().equals(Key.EMPTY) && !keyless && !table.keyedInKafka()) {
            throw new TableException(table.shape().address() + " has a delete with no value in "
                    + String.join(", ", table.columns().key()) + ": the database logs only a deleted row's replica"
                    + " identity. Give those columns as --key.");
        }
        if (event.op() != Op.UPDATE || oldKey == null) {
            out.accept(event);
        } else if (oldKey.equals(event.key()) && !keyless) {
            out.accept(new Event(Op.UPDATE, event.place(), oldKey, null, event.unchanged(), event.row()));
        } else {
            out.accept(Event.of(Op.DELETE, event.place(), oldKey));
            out.accept(event);
        }
    }
}
