package io.varve.upsert.batch;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.RowKey;
import io.varve.row.binary.Bytes;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.files.KeyBounds;
import io.varve.upsert.index.Hashes;
import java.util.AbstractList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.RandomAccess;

/**
 * The events that one batch has for one shard, in the order of their offsets. Most are kept as a few numbers in arrays,
 * without their rows. Those that a {@link KeyHistory} needs are <em>held</em> as whole objects.
 */
final class ShardEvents {
    /** No database's positions are longer, and all of one database's have the same length. */
    private static final int USUAL_POSITION_BYTES = 64;

    private final ShardRecords records;
    private final OffsetRange range;
    private final KeyBounds bounds;
    private final Hashes keys;
    private final long[] offsets;
    private final long[] timestamps;
    private final long[] times;
    private final byte[] operations;

    /** The positions one after the other. An event that has none has an empty one. */
    private final Bytes positions = new Bytes();

    private final int[] positionEnds;
    private final ChangeRecord.Kind[] kinds;
    private final BitSet needHistory = new BitSet();
    private final List<ChangeEvent> events = new EventList();
    private Held[] held = {};
    private int withOldKey;
    private int size;
    private boolean cut;

    private record Held(ChangeEvent event, String directory) {}

    /** @param holdAll whether every event will be needed whole */
    ShardEvents(ShardRecords records, OffsetRange range, KeyBounds bounds, boolean holdAll) {
        this.records = records;
        this.range = range;
        this.bounds = bounds;
        int count = records.count();
        keys = new Hashes(count);
        offsets = new long[count];
        timestamps = new long[count];
        times = new long[count];
        operations = new byte[count];
        positionEnds = new int[count];
        kinds = new ChangeRecord.Kind[count];
        records.forEach(
                null, (index, record, decoder) -> add(record, decoder.decode(record, bounds, holdAll), holdAll));
    }

    private void add(ChangeRecord record, ChangeEvent event, boolean holdAll) {
        int index = size++;
        offsets[index] = record.offset();
        timestamps[index] = record.timestamp();
        times[index] = event.at().time();
        operations[index] = (byte) event.op().number();
        keys.add(event.op() == Operation.TRUNCATE ? new RowKey(new byte[Hashes.HASH_BYTES]) : event.key());
        String position = event.at().position();
        if (position != null) {
            if (positions.size() == 0) {
                positions.reserve(Math.min(position.length(), USUAL_POSITION_BYTES) * (offsets.length - index));
            }
            positions.write(position.getBytes(UTF_8));
        }
        positionEnds[index] = positions.size();
        kinds[index] = record.kind();
        if (holdAll || record.kind() == ChangeRecord.Kind.KEY_CHANGE || EventDecoder.refersToOldRow(event)) {
            needHistory.set(index);
            withOldKey += event.oldKey() == null ? 0 : 1;
            hold(index, record, event);
        }
    }

    private void hold(int index, ChangeRecord record, ChangeEvent event) {
        held = held.length == 0 ? new Held[offsets.length] : held;
        held[index] = new Held(event, record.directory());
    }

    /** Gives the events at these indexes their rows. */
    void hold(BitSet indexes) {
        BitSet missing = (BitSet) indexes.clone();
        missing.andNot(needHistory);
        records.forEach(missing, (index, record, decoder) -> hold(index, record, decoder.decode(record, bounds, true)));
    }

    ShardRecords records() {
        return records;
    }

    SourcePartition source() {
        return records.source();
    }

    int number() {
        return source().partition();
    }

    KeyBounds bounds() {
        return bounds;
    }

    /** Each event's key, by its index. */
    Hashes keys() {
        return keys;
    }

    /** An event that is not held is made anew each time, and has no row. */
    List<ChangeEvent> events() {
        return events;
    }

    /** The index of the first event at this offset or after it. */
    int indexFrom(long offset) {
        int index = indexOf(offset, 0);
        return index < 0 ? -index - 1 : index;
    }

    long time(int index) {
        return times[index];
    }

    boolean hasPosition(int index) {
        return positionEnds[index] > positionStart(index);
    }

    String position(int index) {
        return new String(positions.array(), positionStart(index), positionEnds[index] - positionStart(index), UTF_8);
    }

    private int positionStart(int index) {
        return index == 0 ? 0 : positionEnds[index - 1];
    }

    long firstOffset() {
        return range.firstOffset();
    }

    /** {@link Long#MAX_VALUE} if there are no events. */
    long earliestTime() {
        return Arrays.stream(times, 0, size).min().orElse(Long.MAX_VALUE);
    }

    ChangeRecord.Kind kind(int index) {
        return kinds[index];
    }

    Operation operation(int index) {
        return Operation.of(operations[index]);
    }

    /** Whether the event cannot be applied without its key's earlier events and stored row. */
    boolean needsHistory(int index) {
        return needHistory.get(index);
    }

    /** At most so many events name the key that their row had before. */
    int withOldKey() {
        return withOldKey;
    }

    /** The event must be held. */
    String directoryOf(ChangeEvent event) {
        return held[indexOf(event, 0)].directory();
    }

    long timestampOf(ChangeEvent event) {
        return timestamps[indexOf(event, 0)];
    }

    /** Whether the event is the delete with which a key change begins. */
    boolean startsKeyChange(ChangeEvent event) {
        return kinds[indexOf(event, 0)] == ChangeRecord.Kind.KEY_CHANGE;
    }

    /** Leaves the event at this offset, and all after it, for a later batch. */
    void cutAt(long offset) {
        size = indexOf(offset, 0);
        cut = true;
    }

    /** The offsets that a commit of these events loads; empty if all were cut off. */
    Optional<OffsetRange> range() {
        int last = size - 1;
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

    /** @param guess an index that spares the search if it is right */
    int indexOf(ChangeEvent event, int guess) {
        return indexOf(event.at().offset(), guess);
    }

    private int indexOf(long offset, int guess) {
        return (guess < size && offsets[guess] == offset) ? guess : Arrays.binarySearch(offsets, 0, size, offset);
    }

    private final class EventList extends AbstractList<ChangeEvent> implements RandomAccess {
        @Override
        public ChangeEvent get(int index) {
            Objects.checkIndex(index, size);
            if (index < held.length && held[index] != null) {
                return held[index].event();
            }
            String position = hasPosition(index) ? position(index) : null;
            Operation operation = operation(index);
            return EventDecoder.withoutRow(
                    operation,
                    new Coordinates(number(), offsets[index], position, times[index]),
                    operation == Operation.TRUNCATE ? RowKey.EMPTY : keys.get(index));
        }

        @Override
        public int size() {
            return size;
        }
    }
}
