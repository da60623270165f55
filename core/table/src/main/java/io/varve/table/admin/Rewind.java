package io.varve.table.admin;

import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Sets a table's offsets by hand. Rows already written stay, so going back loads records a second time. The table keeps
 * a note of that for good, by which a check for doubled records tells an operator's wish from a fault.
 */
public final class Rewind {
    /** Starts the names of the table's properties that hold the notes. */
    public static final String NOTE_PREFIX = "reloaded.";

    /** The property of an upsert table that waits for a snapshot. Setting an offset by hand ends the wait. */
    public static final String SNAPSHOT_WAIT = "upsert.snapshot.wait";

    private static final Pattern NOTE = Pattern.compile("(\\d{1,18})-(\\d{1,18})x(\\d{1,9})");

    private Rewind() {}

    /** A next offset before and after; either may be {@link Progress#NONE}. */
    public record Move(SourcePartition source, long from, long to) {}

    /** Records from {@code from} to just below {@code to} may be in the table up to {@code times} more than once. */
    public record Reloaded(long from, long to, int times) {}

    /**
     * Sets the offsets with a pending seek, so that a task goes there. It is safe beside a running sink, whose batch is lost.
     *
     * @throws TableException if the table does not have one of the partitions, or an offset is negative
     */
    public static List<Move> apply(Table table, Map<SourcePartition, Long> offsets, Clock clock) {
        SortedMap<SourcePartition, Long> sorted = new TreeMap<>(offsets);
        TableState known = table.requireState();
        sorted.forEach((source, offset) -> check(table, known, source, offset));
        // Undoing a stuck version would move the offsets again.
        PendingCommits.of(table).publish(pending -> true);
        List<Move> moves = new ArrayList<>();
        table.update(state -> {
            moves.clear();
            Map<SourcePartition, Progress> moved = new TreeMap<>();
            sorted.forEach((source, offset) -> {
                moves.add(new Move(source, state.progress(source).nextOffset(), offset));
                moved.put(source, state.progress(source).movedTo(offset).withPendingSeek(clock.millis()));
            });
            return noted(state, moved);
        });
        return moves;
    }

    /** The update that sets {@code moved}, with a note of each partition that goes back or is forgotten. */
    public static Update noted(TableState state, Map<SourcePartition, Progress> moved) {
        Map<String, String> notes = new TreeMap<>();
        moved.forEach((source, progress) -> {
            long from = Math.max(0, progress.nextOffset());
            long to = state.progress(source).nextOffset();
            if (from < to) {
                Reloaded earlier = reloaded(state, source).orElse(new Reloaded(from, to, 0));
                notes.put(
                        key(source),
                        Math.min(from, earlier.from()) + "-" + Math.max(to, earlier.to()) + "x"
                                + (earlier.times() + 1));
            }
        });
        if (!moved.isEmpty() && state.properties().containsKey(SNAPSHOT_WAIT)) {
            notes.put(SNAPSHOT_WAIT, "");
        }
        return new Update(null, null, moved, notes);
    }

    /** The offsets that operators have asked to be loaded again. */
    public static Map<SourcePartition, Reloaded> reloaded(TableState state) {
        Map<SourcePartition, Reloaded> all = new TreeMap<>();
        state.sources().keySet().forEach(source -> reloaded(state, source).ifPresent(note -> all.put(source, note)));
        return all;
    }

    private static Optional<Reloaded> reloaded(TableState state, SourcePartition source) {
        Matcher note = NOTE.matcher(state.properties().getOrDefault(key(source), ""));
        if (!note.matches()) {
            return Optional.empty();
        }
        return Optional.of(new Reloaded(
                Long.parseLong(note.group(1)), Long.parseLong(note.group(2)), Integer.parseInt(note.group(3))));
    }

    private static String key(SourcePartition source) {
        return NOTE_PREFIX + source;
    }

    private static void check(Table table, TableState state, SourcePartition source, long offset) {
        if (!state.sources().containsKey(source)) {
            throw new TableException(table.store().url() + " is not fed by " + source
                    + ". `varve status` lists its partitions. No offset was moved.");
        }
        if (offset < 0) {
            throw new TableException(
                    "The offset for " + source + " is " + offset + ". Use 0 or more. No offset was moved.");
        }
    }
}
