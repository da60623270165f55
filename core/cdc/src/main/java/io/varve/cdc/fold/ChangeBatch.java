package io.varve.cdc.fold;

import io.varve.cdc.SourcePositions;
import java.io.Serializable;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A batch of a table's events, once a scan of each partition has found which of them take effect. */
public final class ChangeBatch implements Serializable {
    private final FoldOptions options;
    private final Map<Integer, PartitionState> before;
    private final Map<Integer, PartitionScan> scans;
    private final Map<Integer, PartitionState> after;
    private final TableFloor floor;

    /** @param before the partitions as earlier batches left them */
    public ChangeBatch(FoldOptions options, Map<Integer, PartitionState> before, List<PartitionScan> scans) {
        this.options = options;
        this.before = before;
        this.scans = scans.stream().collect(Collectors.toMap(PartitionScan::partition, scan -> scan));
        after = new TreeMap<>(before);
        scans.forEach(scan -> after.put(scan.partition(), scan.state()));
        floor = new TableFloor(options, after);
    }

    /** The partitions after these events. */
    public Map<Integer, PartitionState> states() {
        return after;
    }

    /** The newest snapshot and truncate, after these events. */
    public TableFloor floor() {
        return floor;
    }

    /** How many events the batch has, whether or not they take effect. */
    public long size() {
        return sum(PartitionScan::events);
    }

    /** How many events are skipped because Debezium had sent them before. */
    public long redelivered() {
        return sum(PartitionScan::skipped);
    }

    /** How many events are skipped because the batch has their Kafka offset twice. */
    public long reloaded() {
        return sum(PartitionScan::reloaded);
    }

    /** See {@link PartitionTracker#possibleRedeliveries}. */
    public long possibleRedeliveries() {
        return sum(PartitionScan::possibleRedeliveries);
    }

    /**
     * How many key changes take large values from the old key's row, and were made before the snapshot that they follow. A
     * blocking snapshot holds them already, so that row may be gone, or be another one by now.
     */
    public long overlappedKeyChanges() {
        return sum(PartitionScan::overlappedKeyChanges);
    }

    /** Whether a truncate or a snapshot supersedes all that earlier batches took. */
    public boolean startsAfresh() {
        return earlierPartitions().noneMatch(floor::keepsEventsOf);
    }

    /** Why the events cannot be applied on top of the earlier batches' rows, if they cannot. */
    public Optional<String> conflict() {
        if (scans.values().stream().anyMatch(PartitionScan::needsHistory)) {
            return Optional.of("earlier events are needed to tell which ones were sent twice");
        } else if (startsAfresh()) {
            return Optional.empty();
        } else if (!floor.isLevelWith(new TableFloor(options, before))
                || !earlierPartitions().allMatch(floor::keepsEventsOf)) {
            return Optional.of("a truncate or a snapshot was landed after later changes in another partition");
        }
        // Without a key, rows are only counted, in any order.
        return !options.keyless() && hasLateEvents()
                ? Optional.of("changes were landed after later ones, and offsets do not order them")
                : Optional.empty();
    }

    /**
     * Keeps those of the batch's events that take effect. An update that gives a row another key becomes a delete and a
     * create.
     */
    public Stream<ChangeEvent> effective(Stream<ChangeEvent> events) {
        return events.filter(this::takesEffect).mapMulti(this::expand);
    }

    FoldOptions options() {
        return options;
    }

    PartitionState stateBefore(int partition) {
        return before.getOrDefault(partition, PartitionState.EMPTY);
    }

    PartitionState stateAfter(int partition) {
        return after.getOrDefault(partition, PartitionState.EMPTY);
    }

    boolean hasKeyChanges() {
        return !options.keyless() && scans.values().stream().anyMatch(PartitionScan::hasKeyChanges);
    }

    private long sum(ToLongFunction<PartitionScan> count) {
        return scans.values().stream().mapToLong(count).sum();
    }

    /** The partitions that the earlier batches' rows come from. */
    private Stream<PartitionState> earlierPartitions() {
        return before.values().stream().filter(new TableFloor(options, before)::keepsEventsOf);
    }

    private boolean hasLateEvents() {
        PartitionState highest = before.values().stream()
                .max(Comparator.comparing(ChangeBatch::rank))
                .orElse(PartitionState.EMPTY);
        boolean tieIsLate = SourcePositions.mayTie(highest.high()) && options.order() != FoldOptions.Order.ROW;
        return scans.values().stream()
                .map(PartitionScan::lowestRank)
                .filter(Objects::nonNull)
                .mapToInt(lowest -> lowest.compareTo(rank(highest)))
                .anyMatch(order -> order < 0 || (order == 0 && tieIsLate));
    }

    private static String rank(PartitionState partition) {
        return SourcePositions.rank(partition.high(), partition.highTime());
    }

    private boolean takesEffect(ChangeEvent event) {
        PartitionScan scan = scans.get(event.at().partition());
        return scan != null
                && event.op() != Operation.TRUNCATE
                && !scan.skips(event.at().offset())
                && !floor.supersedes(event.op(), event.at());
    }

    private void expand(ChangeEvent event, Consumer<ChangeEvent> out) {
        boolean keyless = options.keyless();
        RowKey oldKey = event.oldKey();
        if (event.op() == Operation.UPDATE && oldKey == null && keyless) {
            throw new FoldException("has no key in its log, and an update that does not say which row it replaced."
                    + " Name the columns that tell its rows apart with --key.");
        } else if (event.op() == Operation.DELETE
                && event.key().equals(RowKey.EMPTY)
                && !keyless
                && !options.keyedInKafka()) {
            throw new FoldException("has a delete with no value in " + String.join(", ", options.key())
                    + ": the database logs only a deleted row's replica identity. Give those columns as --key.");
        }
        if (event.op() != Operation.UPDATE || oldKey == null) {
            out.accept(event);
        } else if (oldKey.equals(event.key()) && !keyless) {
            out.accept(new ChangeEvent(
                    Operation.UPDATE, event.at(), oldKey, null, event.unchanged(), event.row(), event.patch()));
        } else {
            out.accept(ChangeEvent.of(Operation.DELETE, event.at(), oldKey));
            out.accept(event);
        }
    }
}
