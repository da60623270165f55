package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.files.KeyBounds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** The events that one batch has for one shard, in the order of their offsets. */
final class ShardEvents {
    private final SourcePartition source;
    private final OffsetRange range;
    private final KeyBounds bounds;
    private final List<ChangeEvent> events = new ArrayList<>();
    private final List<String> directories = new ArrayList<>();
    private final Set<Long> keyChanges = new HashSet<>();
    private long[] offsets = new long[16];
    private long[] timestamps = new long[16];
    private boolean cut;

    ShardEvents(SourcePartition source, OffsetRange range, KeyBounds bounds) {
        this.source = source;
        this.range = range;
        this.bounds = bounds;
    }

    void add(ChangeRecord record, ChangeEvent event) {
        int size = events.size();
        if (size == offsets.length) {
            offsets = Arrays.copyOf(offsets, 2 * size);
            timestamps = Arrays.copyOf(timestamps, 2 * size);
        }
        offsets[size] = record.offset();
        timestamps[size] = record.timestamp();
        events.add(event);
        directories.add(record.directory());
        if (record.kind() == ChangeRecord.Kind.KEY_CHANGE) {
            keyChanges.add(record.offset());
        }
    }

    SourcePartition source() {
        return source;
    }

    int number() {
        return source.partition();
    }

    KeyBounds bounds() {
        return bounds;
    }

    List<ChangeEvent> events() {
        return events;
    }

    List<ChangeEvent> eventsFrom(long offset) {
        int index = indexOf(offset);
        return events.subList(index < 0 ? -index - 1 : index, events.size());
    }

    long firstOffset() {
        return range.firstOffset();
    }

    String directoryOf(ChangeEvent event) {
        return directories.get(indexOf(event.at().offset()));
    }

    long timestampOf(ChangeEvent event) {
        return timestamps[indexOf(event.at().offset())];
    }

    /** Whether the event is the delete with which a key change begins. */
    boolean startsKeyChange(ChangeEvent event) {
        return !keyChanges.isEmpty() && keyChanges.contains(event.at().offset());
    }

    /** Leaves the event at this offset, and all after it, for a later batch. */
    void cutAt(long offset) {
        events.subList(indexOf(offset), events.size()).clear();
        cut = true;
    }

    /** The offsets that a commit of these events loads; empty if all were cut off. */
    Optional<OffsetRange> range() {
        int last = events.size() - 1;
        if (!cut || last < 0) {
            return cut ? Optional.empty() : Optional.of(range);
        }
        return Optional.of(new OffsetRange(
                range.expectedOffset(),
                range.firstOffset(),
                offsets[last] + 1,
                range.maxTimestamp(),
                timestamps[last],
                range.maxPartitionTime()));
    }

    private int indexOf(long offset) {
        // Most topics have no gaps in their offsets.
        long guess = offset - offsets[0];
        return (guess >= 0 && guess < events.size() && offsets[(int) guess] == offset)
                ? (int) guess
                : Arrays.binarySearch(offsets, 0, events.size(), offset);
    }
}
