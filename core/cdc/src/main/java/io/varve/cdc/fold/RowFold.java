package io.varve.cdc.fold;

import io.varve.cdc.SourcePositions;
import io.varve.cdc.mongo.DocumentPatch;
import io.varve.cdc.mongo.PatchException;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Works out what the events of one key make of its row, one key after another. It is for one thread. */
public final class RowFold {
    /** A row, and how many times the table holds it. */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    public record Rows(byte[] row, long count) {
        public static final Rows NONE = new Rows(ChangeEvent.NO_ROW, 0);
    }

    /**
     * Counts of what the events left open, which the user should be told.
     *
     * @param incomplete rows that lack a value that was never sent
     * @param unmatched deletes in a table with no key that found no row
     * @param ambiguous MongoDB documents with a partial update whose path could mean two fields
     */
    public record Doubts(long incomplete, long unmatched, long ambiguous) implements Serializable {
        public static final Doubts NONE = new Doubts(0, 0, 0);

        public Doubts plus(Doubts other) {
            return new Doubts(incomplete + other.incomplete, unmatched + other.unmatched, ambiguous + other.ambiguous);
        }
    }

    /**
     * What some consecutive events come to.
     *
     * @param row null after a delete
     * @param missing the columns that none of the events has a value for
     * @param inherits whether those columns keep the values of the row before
     * @param partialUpdates the MongoDB updates since the last whole document, which are yet to be applied to it
     */
    @SuppressWarnings("ArrayRecordComponent") // Never compared.
    private record State(
            ChangeEvent last,
            byte @Nullable [] row,
            BitSet missing,
            boolean inherits,
            List<ChangeEvent> partialUpdates) {}

    /** The delete and the create of a change of the Kafka key share a position, and may be in different partitions. */
    private static final Comparator<State> LOG_ORDER = Comparator.<State, String>comparing(
                    state -> state.last().rank())
            .thenComparingLong(state -> state.last().at().time())
            .thenComparing(state -> state.last().op() != Operation.DELETE);

    private final FoldOptions options;
    private final RowEditor editor;
    private long incomplete;
    private long unmatched;
    private long ambiguous;

    public RowFold(FoldOptions options, RowEditor editor) {
        this.options = options;
        this.editor = editor;
    }

    /** Of all keys so far. */
    public Doubts doubts() {
        return new Doubts(incomplete, unmatched, ambiguous);
    }

    /**
     * Takes the key's events, of which there is at least one, from the head of {@code events}.
     *
     * @param events in {@link ChangeEvent#order}
     * @throws FoldException if the events do not say what the row is
     */
    public Rows apply(RowKey key, Rows before, PeekingIterator<ChangeEvent> events) {
        return options.keyless() ? count(key, before, events) : replace(key, before, events);
    }

    private Rows count(RowKey key, Rows before, PeekingIterator<ChangeEvent> events) {
        byte[] row = before.row();
        long count = before.count();
        ChangeEvent previous = null;
        while (isNext(key, events)) {
            ChangeEvent event = events.next();
            boolean reloaded = options.kafkaOrder()
                    && previous != null
                    && previous.op() == event.op()
                    && previous.at().equals(event.at());
            previous = event;
            if (reloaded) {
                continue;
            }
            if (event.op() != Operation.DELETE) {
                row = event.row();
                count++;
            } else if (count > 0 || options.mayReorder() || options.order() == FoldOptions.Order.FILE) {
                // Records with no key go to any partition, so the insert may come later.
                count--;
            } else {
                unmatched++;
            }
        }
        unmatched += Math.max(0, -count);
        return new Rows(row, Math.max(0, count));
    }

    private Rows replace(RowKey key, Rows before, PeekingIterator<ChangeEvent> events) {
        // There is more than one if the topic gained partitions, or if the key is not that of its records.
        List<State> partitions = new ArrayList<>(1);
        while (isNext(key, events)) {
            partitions.add(foldPartition(key, events));
        }
        partitions.sort(LOG_ORDER);
        ChangeEvent last = partitions.get(partitions.size() - 1).last();
        State state = null;
        for (State next : partitions) {
            if (areUnordered(next.last(), last)) {
                throw unordered(last, "are in different partitions");
            }
            state = state == null
                    ? after(before.count() > 0 ? before.row() : null, null, next)
                    : after(state.row(), state, next);
        }
        byte[] row = Objects.requireNonNull(state).row();
        if (row == null) {
            return Rows.NONE;
        }
        boolean patched = !state.partialUpdates().isEmpty();
        String document = patched ? editor.document(row) : null;
        incomplete += !state.missing().isEmpty() || (patched && document == null) ? 1 : 0;
        return new Rows(document == null ? row : editor.withDocument(row, patch(document, state.partialUpdates())), 1);
    }

    private State foldPartition(RowKey key, PeekingIterator<ChangeEvent> events) {
        State state = take(events);
        ChangeEvent tied = null;
        while (isNext(key, events)
                && events.peek().at().partition() == state.last().at().partition()) {
            State next = take(events);
            if (options.order() == FoldOptions.Order.FILE
                    && !state.last().at().isInFileOf(next.last().at())) {
                tied = state.last();
            }
            state = after(state.row(), state, next);
        }
        if (tied != null && areUnordered(tied, state.last())) {
            throw unordered(tied, "are in different files, with no Kafka offsets");
        }
        return state;
    }

    /** Takes one event, with the carry-overs that stand before it. */
    private State take(PeekingIterator<ChangeEvent> events) {
        List<ChangeEvent> carryOvers = new ArrayList<>(0);
        while (events.peek().op() == Operation.CARRY_OVER) {
            carryOvers.add(events.next());
        }
        ChangeEvent event = events.next();
        BitSet missing = carryOvers.isEmpty()
                ? event.unchanged()
                : (BitSet) event.unchanged().clone();
        byte[] row = event.row();
        for (ChangeEvent carryOver : carryOvers) {
            row = editor.copyColumns(row, carryOver.row(), carryOver.unchanged());
            missing.andNot(carryOver.unchanged());
        }
        return new State(
                event,
                event.op() == Operation.DELETE ? null : row,
                missing,
                event.oldKey() == null,
                isPartialUpdate(event) ? new ArrayList<>(List.of(event)) : List.of());
    }

    /** A MongoDB update with no document changes it, whereas a large value that was not sent stays as it is. */
    private boolean isPartialUpdate(ChangeEvent event) {
        String position = event.at().position();
        return lacksDocument(event.unchanged())
                && (event.patch() != null || (position != null && SourcePositions.isMongoDb(position)));
    }

    private boolean lacksDocument(BitSet missing) {
        return editor.documentColumn() >= 0 && missing.get(editor.documentColumn());
    }

    /** @param earlier what made {@code before}; null if that is the table's stored row */
    private State after(byte @Nullable [] before, @Nullable State earlier, State next) {
        byte[] row = next.row();
        if (row == null
                && earlier != null
                && before == null
                && next.last().at().lacksPositionOf(earlier.last().at())) {
            // A tombstone, whose delete says better when the row went.
            return earlier;
        } else if (row == null || !next.inherits() || next.missing().isEmpty()) {
            return next;
        } else if (before == null) {
            return new State(next.last(), row, next.missing(), false, next.partialUpdates());
        }
        BitSet missing = new BitSet();
        List<ChangeEvent> partialUpdates = next.partialUpdates();
        if (earlier != null) {
            missing.or(earlier.missing());
            missing.and(next.missing());
            if (lacksDocument(next.missing()) && !earlier.partialUpdates().isEmpty()) {
                partialUpdates = earlier.partialUpdates();
                partialUpdates.addAll(next.partialUpdates());
            }
        }
        return new State(
                next.last(),
                editor.copyColumns(row, before, next.missing()),
                missing,
                earlier != null && earlier.inherits(),
                partialUpdates);
    }

    private String patch(String document, List<ChangeEvent> updates) {
        List<String> patches = new ArrayList<>();
        for (ChangeEvent update : updates) {
            String patch = update.patch();
            if (patch == null) {
                throw new FoldException("has a MongoDB update with neither a document nor a __patch, "
                        + describe(update.at()) + ". An earlier release of the transform dropped what such updates"
                        + " changed. Have Debezium send a new snapshot of the collection, and run this again.");
            }
            patches.add(patch);
        }
        try {
            DocumentPatch.Result result = DocumentPatch.applyAll(document, patches);
            ambiguous += result.ambiguous() ? 1 : 0;
            return result.document();
        } catch (PatchException e) {
            Coordinates last = updates.get(updates.size() - 1).at();
            throw new FoldException(
                    "cannot give the document that was last changed " + describe(last) + ". " + e.getMessage(), e);
        }
    }

    /** Whether it matters which of two events of a row came last, and their positions do not say. */
    private static boolean areUnordered(ChangeEvent one, ChangeEvent other) {
        String position = one.at().position();
        if (position == null
                || !one.op().isStreamed()
                || !other.op().isStreamed()
                || (Arrays.equals(one.row(), other.row()) && Objects.equals(one.patch(), other.patch()))) {
            return false;
        }
        boolean keyChange = (one.oldKey() != null && one.op() == Operation.CREATE)
                || (other.oldKey() != null && other.op() == Operation.CREATE)
                || (one.op() == Operation.DELETE && other.op() == Operation.CREATE);
        return SourcePositions.mayTie(position)
                && one.rank().equals(other.rank())
                && !(keyChange && position.equals(other.at().position()));
    }

    private static FoldException unordered(ChangeEvent event, String why) {
        return new FoldException("has changes of one row that the database's log does not order, at position "
                + event.at().position() + ", and they " + why + ". Have Debezium send a new snapshot. To avoid this,"
                + " give the Kafka records the row's key, and keep partition and offset in metadata.columns.");
    }

    private String describe(Coordinates at) {
        return options.kafkaOrder()
                ? "at offset " + at.offset() + " of partition " + at.partition()
                : "at position " + at.position();
    }

    private static boolean isNext(RowKey key, PeekingIterator<ChangeEvent> events) {
        return events.hasNext() && events.peek().key().equals(key);
    }
}
