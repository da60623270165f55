package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Operation;
import io.varve.cdc.fold.PeekingIterator;
import io.varve.cdc.fold.RowFold;
import io.varve.cdc.fold.RowKey;
import io.varve.upsert.index.ShardIndex.Match;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/** One key of a batch: its events in order, with their rows, and the live rows that it has in its shard. */
final class KeyHistory {
    private List<ChangeEvent> events = List.of();
    private List<Match> stored = List.of();

    void add(ChangeEvent event) {
        events = plus(events, event);
    }

    void add(Match row) {
        stored = plus(stored, row);
    }

    /** Most keys have one event and one row, for which an immutable list takes half the heap. */
    private static <T> List<T> plus(List<T> items, T item) {
        if (items.isEmpty()) {
            return List.of(item);
        }
        List<T> more = items.size() == 1 ? new ArrayList<>(items) : items;
        more.add(item);
        return more;
    }

    RowKey key() {
        return events.get(0).key();
    }

    List<ChangeEvent> events() {
        return events;
    }

    ChangeEvent last() {
        return events.get(events.size() - 1);
    }

    /** At most one, unless the table has no key. */
    List<Match> stored() {
        return stored;
    }

    /** The columns that none of the events has a value for, so that they keep those of the stored row. */
    BitSet inheritedColumns() {
        if (stored.isEmpty() || last().unchanged().isEmpty()) {
            return new BitSet(0);
        }
        BitSet columns = (BitSet) last().unchanged().clone();
        events.forEach(event -> columns.and(event.unchanged()));
        return columns;
    }

    /** Gives the create of a key change the values that it lacks, from the row that the old key had. */
    void carryOver(ChangeEvent create, byte[] oldRow) {
        events = new ArrayList<>(events);
        events.add(
                indexOf(create),
                new ChangeEvent(Operation.CARRY_OVER, create.at(), key(), null, create.unchanged(), oldRow, null));
    }

    int indexOf(ChangeEvent event) {
        return events.indexOf(event);
    }

    /** What the first {@code count} events make of the rows before them. */
    RowFold.Rows fold(RowFold fold, RowFold.Rows before, int count) {
        return count == 0
                ? before
                : fold.apply(
                        key(),
                        before,
                        PeekingIterator.of(events.subList(0, count).iterator()));
    }
}
