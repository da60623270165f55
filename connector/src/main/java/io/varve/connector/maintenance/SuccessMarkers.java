package io.varve.connector.maintenance;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.admin.Watermark;
import io.varve.table.layout.Partitioning;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/** Puts {@code _SUCCESS} in the time directories that the watermark has passed. Any task may, any number of times. */
final class SuccessMarkers {

    private final Table table;
    private final Partitioning partitioning;

    SuccessMarkers(Table table, Partitioning partitioning) {
        this.table = table;
        this.partitioning = partitioning;
    }

    /**
     * Writes the markers that are due.
     *
     * @param lateEnds the ends of directories that late rows may have brought into being
     * @return the newest state seen
     */
    TableState write(TableState state, Collection<Long> lateEnds, long now) {
        long watermark = Watermark.of(state).time();
        if (watermark == NONE || !partitioning.hasTimeDirectories() || partitioning.isHidden()) {
            return state;
        }
        long marked = markedUntil(state);
        boolean passedAnEnd = marked == NONE || partitioning.directoryEnd(marked) <= watermark;
        if (passedAnEnd && !state.isFullyVisible()) {
            // The watermark counts the rows of pending entries. It falls again if a repair undoes one.
            TableState published = PendingCommits.of(table).publish(pending -> pending.version() <= state.version());
            watermark = Math.min(watermark, Watermark.of(published).time());
        }
        List<String> complete = new ArrayList<>(passedAnEnd ? between(marked, watermark, now) : List.of());
        lateEnds.stream().filter(end -> end <= marked).forEach(end -> complete.addAll(between(end - 1, end, now)));
        if (complete.isEmpty()) {
            return state;
        }
        for (String directory : complete) {
            table.store().create(directory + "/" + Watermark.MARKER, new byte[0]);
        }
        long until = watermark;
        return table.update(newest -> Update.ofProperties(
                Map.of(Watermark.COMPLETE_UNTIL, Long.toString(Math.max(until, markedUntil(newest))))));
    }

    private List<String> between(long from, long to, long now) {
        return from >= to ? List.of() : partitioning.completeBetween(from, to, now, table.store()::directories);
    }

    private static long markedUntil(TableState state) {
        String until = state.properties().get(Watermark.COMPLETE_UNTIL);
        return until == null ? NONE : Long.parseLong(until);
    }
}
