package io.varve.spark.materialize;

import io.varve.table.TableException;
import java.io.Serializable;
import java.util.Iterator;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Goes through one partition by offset, to find its snapshots, its truncates and the events that were sent twice. */
final class PartitionScan {
    /**
     * @param repeats the stretches of events that were sent before, from first offset to last
     * @param lowest the least {@link Event#rank} of the other events
     * @param keyChanges whether any of them {@link Event#needsOldKey}
     */
    record Result(
            int partition,
            Track track,
            NavigableMap<Long, Long> repeats,
            long events,
            @Nullable String lowest,
            boolean keyChanges)
            implements Serializable {}

    private final ChangeTable table;
    private final NavigableMap<Long, Long> repeats = new TreeMap<>();
    private String high;
    private long highTime;
    private boolean skipping;
    private @Nullable Place snapshot;
    private @Nullable Place truncate;
    private @Nullable Place last;
    private Op lastOp;

    PartitionScan(ChangeTable table, Track before) {
        this.table = table;
        high = before.high();
        highTime = before.highTime();
        skipping = before.skipping();
        snapshot = before.snapshot();
        truncate = before.truncate();
        last = before.last();
        lastOp = before.lastOp();
    }

    Result run(int partition, Iterator<Event> events) {
        long count = 0;
        long repeatStart = -1;
        boolean keyChanges = false;
        String lowest = null;
        Place previous = null;
        while (events.hasNext()) {
            Event event = events.next();
            count++;
            if (isLoadedAgain(event.place(), previous)) {
                continue;
            }
            previous = event.place();
            if (isRepeat(event)) {
                repeatStart = repeatStart < 0 ? previous.offset() : repeatStart;
                repeats.put(repeatStart, previous.offset());
            } else {
                repeatStart = -1;
                keyChanges |= event.needsOldKey();
                lowest = lowest == null || event.rank().compareTo(lowest) < 0 ? event.rank() : lowest;
                take(event);
            }
        }
        Track track = new Track(high, highTime, skipping, snapshot, truncate, last, lastOp);
        return new Result(partition, track, repeats, count, lowest, keyChanges);
    }

    /** After a rewind, a table holds some records twice. */
    private boolean isLoadedAgain(Place place, @Nullable Place previous) {
        if (!table.kafkaOrder() || previous == null || previous.offset() != place.offset()) {
            return false;
        } else if (!Objects.equals(previous.position(), place.position())) {
            throw new TableException(table.shape().address() + " holds two different events at offset "
                    + place.offset() + " of partition " + place.partition() + ", as after a topic is made anew, so"
                    + " offsets do not order it. Remove the older topic's rows with `varve erase`.");
        }
        return true;
    }

    private boolean isRepeat(Event event) {
        String position = event.place().position();
        if (!table.kafkaOrder() || !event.op().isStreamed()) {
            return false;
        } else if (position == null) {
            // A tombstone goes with the delete before it.
            return skipping && event.op() == Op.DELETE;
        }
        int order = position.compareTo(high);
        // A change that is later than all before it is new, though a failover has set the log back. And events at the
        // highest position may be new, so with a key, where it does no harm, they are taken again.
        skipping = event.place().time() <= highTime
                && (order < 0 || (order == 0 && skipping && table.columns().isKeyless()));
        return skipping;
    }

    private void take(Event event) {
        Place place = event.place();
        if (event.op() == Op.SNAPSHOT) {
            takeSnapshotRow(place);
        } else if (event.op().isStreamed() && place.position() != null) {
            high = place.position();
            highTime = Math.max(highTime, place.time());
        }
        if (event.op() == Op.TRUNCATE) {
            truncate = place;
        } else if (last == null || (table.kafkaOrder() ? !place.isBlindTo(last) : place.compareInLog(last) >= 0)) {
            last = place;
            lastOp = event.op();
        }
    }

    private void takeSnapshotRow(Place place) {
        if (table.kafkaOrder()) {
            high = "";
            skipping = false;
        }
        int order = snapshot == null ? 1 : place.compareInLog(snapshot);
        if (order > 0 || (order < 0 && table.kafkaOrder())) {
            snapshot = place;
        }
    }
}
