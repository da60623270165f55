package io.varve.cdc.fold;

import io.varve.cdc.fold.PartitionTracker.Verdict;
import java.io.Serializable;
import java.util.Iterator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What a {@link PartitionTracker} made of one partition's events in a batch. */
public final class PartitionScan implements Serializable {
    /** Skipped events with no other event between them. */
    private record SkippedRange(long lastOffset, long events) implements Serializable {}

    private final int partition;
    private final NavigableMap<Long, SkippedRange> skippedByFirstOffset = new TreeMap<>();
    private final PartitionState state;
    private long events;
    private long reloaded;
    private final long possibleRedeliveries;
    private @Nullable String lowestRank;
    private boolean keyChanges;
    private long overlappedKeyChanges;
    private boolean needsHistory;

    /** For events whose positions and times are all that tells one snapshot from the next. */
    public PartitionScan(FoldOptions options, int partition, PartitionState before, Iterator<ChangeEvent> sorted) {
        this(options, partition, before, sorted, Set.of());
    }

    /**
     * @param snapshotStarts the offsets of rows that are known to begin a snapshot
     * @param sorted the partition's events, in {@link ChangeEvent#order}; their keys and rows are not needed
     * @throws FoldException if offsets do not order the events
     */
    public PartitionScan(
            FoldOptions options,
            int partition,
            PartitionState before,
            Iterator<ChangeEvent> sorted,
            Set<Long> snapshotStarts) {
        this.partition = partition;
        PartitionTracker tracker = new PartitionTracker(options, before);
        long firstOffset = -1;
        long rangeStart = -1;
        Coordinates previous = null;
        while (sorted.hasNext()) {
            ChangeEvent event = sorted.next();
            events++;
            if (options.kafkaOrder() && previous != null && isReloaded(event.at(), previous)) {
                reloaded++;
                continue;
            }
            previous = event.at();
            firstOffset = firstOffset < 0 ? previous.offset() : firstOffset;
            keyChanges |= event.needsOldKey();
            if (event.op() == Operation.SNAPSHOT && snapshotStarts.contains(previous.offset())) {
                tracker.endSnapshot();
            }
            Verdict verdict = tracker.accept(event.op(), previous);
            if (verdict == Verdict.SKIP) {
                rangeStart = rangeStart < 0 ? previous.offset() : rangeStart;
                skippedByFirstOffset.merge(
                        rangeStart,
                        new SkippedRange(previous.offset(), 1),
                        (range, one) -> new SkippedRange(one.lastOffset(), range.events() + 1));
                continue;
            } else if (verdict == Verdict.APPLY_WITH_SKIPPED) {
                skippedByFirstOffset.tailMap(tracker.replayStart()).clear();
                needsHistory |= tracker.replayStart() < firstOffset;
                lowestRank = options.mayReorder() ? "" : null;
            }
            rangeStart = -1;
            overlappedKeyChanges += event.needsOldKey() && tracker.predatesSnapshot(previous) ? 1 : 0;
            if (options.mayReorder() || !options.kafkaOrder()) {
                String rank = event.rank();
                lowestRank = lowestRank == null || rank.compareTo(lowestRank) < 0 ? rank : lowestRank;
            }
        }
        boolean countUnknown = before.eventsAtHigh() == 0 && !before.high().isEmpty();
        needsHistory |= options.keyless() && countUnknown && (before.skipping() || skipped() > 0);
        possibleRedeliveries = tracker.possibleRedeliveries();
        state = tracker.state();
    }

    /** After a rewind, a table holds some records twice. */
    private static boolean isReloaded(Coordinates at, Coordinates previous) {
        if (previous.offset() == at.offset() && !Objects.equals(previous.position(), at.position())) {
            throw new FoldException("holds two different events at offset " + at.offset() + " of partition "
                    + at.partition() + ", as after a topic is deleted and created again, so offsets do not order it."
                    + " Remove the older topic's rows with `varve erase`.");
        }
        return previous.offset() == at.offset();
    }

    int partition() {
        return partition;
    }

    PartitionState state() {
        return state;
    }

    boolean skips(long offset) {
        Map.Entry<Long, SkippedRange> range = skippedByFirstOffset.floorEntry(offset);
        return range != null && range.getValue().lastOffset() >= offset;
    }

    long events() {
        return events;
    }

    long skipped() {
        return skippedByFirstOffset.values().stream()
                .mapToLong(SkippedRange::events)
                .sum();
    }

    long reloaded() {
        return reloaded;
    }

    long possibleRedeliveries() {
        return possibleRedeliveries;
    }

    long overlappedKeyChanges() {
        return overlappedKeyChanges;
    }

    /** The least {@link ChangeEvent#rank} of the events that are not skipped, where offsets do not order a row. */
    @Nullable
    String lowestRank() {
        return lowestRank;
    }

    /** Whether any event {@link ChangeEvent#needsOldKey}. */
    boolean hasKeyChanges() {
        return keyChanges;
    }

    /** Whether events of an earlier batch must be judged again. */
    public boolean needsHistory() {
        return needsHistory;
    }
}
