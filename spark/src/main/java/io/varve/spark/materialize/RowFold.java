package io.varve.spark.materialize;

import io.varve.formats.row.Bytes;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Works out what the events of one key make of its row, one key after another. For one thread. */
final class RowFold {
    /** A row, and how many times the table holds it. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    record Rows(byte[] row, long count) {
        static final Rows NONE = new Rows(Event.NO_ROW, 0);
    }

    /**
     * What some events in a row come to.
     *
     * @param row null after a delete
     * @param missing the columns that none of them has a value for
     * @param open whether those are to be had from what came before
     */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record State(Event last, byte @Nullable [] row, BitSet missing, boolean open) {}

    private static final Comparator<State> IN_LOG = Comparator.<State, String>comparing(
                    state -> state.last().rank())
            .thenComparingLong(state -> state.last().place().time());

    private final ChangeTable table;
    private final Cells own;
    private final Cells other;
    private final Bytes mixed = new Bytes();
    private long incomplete;
    private long unmatched;

    RowFold(ChangeTable table) {
        this.table = table;
        own = new Cells(table.columns().target());
        other = new Cells(table.columns().target());
    }

    /** How many rows lack a value that was never sent. */
    long incomplete() {
        return incomplete;
    }

    /** How many deletes in a table with no key found no row. */
    long unmatched() {
        return unmatched;
    }

    /** Takes the key's events, which come next. */
    Rows apply(Key key, Rows before, Ahead<Event> events) {
        return table.columns().isKeyless() ? count(key, before, events) : replace(key, before, events);
    }

    private Rows count(Key key, Rows before, Ahead<Event> events) {
        byte[] row = before.row();
        long count = before.count();
        Event previous = null;
        while (isNext(key, events)) {
            Event event = events.next();
            boolean loadedAgain = table.kafkaOrder()
                    && previous != null
                    && previous.op() == event.op()
                    && previous.place().equals(event.place());
            previous = event;
            if (loadedAgain) {
                continue;
            }
            if (event.op() != Op.DELETE) {
                row = event.row();
                count++;
            } else if (count > 0 || table.mayReorder()) {
                // Records with no key go to any partition, so the insert may come later.
                count--;
            } else {
                unmatched++;
            }
        }
        unmatched += Math.max(0, -count);
        return new Rows(row, Math.max(0, count));
    }

    private Rows replace(Key key, Rows before, Ahead<Event> events) {
        // There is more than one if the topic gained partitions, or if the key is not that of its records.
        List<State> partitions = new ArrayList<>(1);
        while (isNext(key, events)) {
            State next = take(events);
            int end = partitions.size() - 1;
            if (end >= 0
                    && partitions.get(end).last().place().partition()
                            == next.last().place().partition()) {
                partitions.set(end, after(partitions.get(end).row(), partitions.get(end), next));
            } else {
                partitions.add(next);
            }
        }
        partitions.sort(IN_LOG);
        State state = after(before.count() > 0 ? before.row() : null, null, partitions.get(0));
        for (State next : partitions.subList(1, partitions.size())) {
            state = after(state.row(), state, next);
        }
        byte[] row = state.row();
        incomplete += row != null && !state.missing().isEmpty() ? 1 : 0;
        return row == null ? Rows.NONE : new Rows(row, 1);
    }

    /** Takes one event, with the gifts that stand before it. */
    private State take(Ahead<Event> events) {
        List<Event> gifts = new ArrayList<>(0);
        while (events.peek().op() == Op.GIFT) {
            gifts.add(events.next());
        }
        Event event = events.next();
        BitSet missing =
                gifts.isEmpty() ? event.unchanged() : (BitSet) event.unchanged().clone();
        byte[] row = event.row();
        for (Event gift : gifts) {
            row = mix(row, gift.row(), gift.unchanged());
            missing.andNot(gift.unchanged());
        }
        return new State(event, event.op() == Op.DELETE ? null : row, missing, event.oldKey() == null);
    }

    /** @param earlier what made {@code before}; null if that is the target's row */
    private State after(byte @Nullable [] before, @Nullable State earlier, State next) {
        byte[] row = next.row();
        if (row == null
                && earlier != null
                && before == null
                && next.last().place().isBlindTo(earlier.last().place())) {
            // A tombstone, whose delete says better when the row went.
            return earlier;
        } else if (row == null || !next.open() || next.missing().isEmpty()) {
            return next;
        } else if (before == null) {
            return new State(next.last(), row, next.missing(), false);
        }
        BitSet missing = new BitSet();
        if (earlier != null) {
            missing.or(earlier.missing());
            missing.and(next.missing());
        }
        return new State(next.last(), mix(row, before, next.missing()), missing, earlier != null && earlier.open());
    }

    /** A row with some columns from another. */
    private byte[] mix(byte[] row, byte[] donor, BitSet columns) {
        own.of(row);
        other.of(donor);
        mixed.clear();
        for (int i = 0; i < own.count(); i++) {
            (columns.get(i) ? other : own).copy(i, mixed);
        }
        return mixed.toArray();
    }

    private static boolean isNext(Key key, Ahead<Event> events) {
        return events.hasNext() && events.peek().key().equals(key);
    }
}
