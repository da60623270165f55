package io.varve.spark.materialize;

import static io.varve.common.Quantities.count;

import io.varve.cdc.fold.ChangeBatch;
import io.varve.cdc.fold.KeyChanges;
import io.varve.cdc.fold.RowFold;
import io.varve.table.TableState;
import java.util.ArrayList;
import java.util.List;

/** What a run tells the user of the events that it skipped, and of the rows that its events left in doubt. */
final class RunNotes {
    private RunNotes() {}

    static List<String> ofAbsentColumns(TableState source, TargetColumns columns) {
        return source.properties()
                .getOrDefault(TableState.ABSENT_COLUMNS, "")
                .lines()
                .filter(columns.data()::contains)
                .map(name -> "Warning: the newest events no longer have the column " + name
                        + ". Older rows keep their values in it, and"
                        + " changed rows get NULL. If the database has dropped it, give --exclude " + name + " once.")
                .toList();
    }

    static List<String> ofSkips(ChangeBatch batch) {
        List<String> notes = new ArrayList<>();
        if (batch.redelivered() > 0) {
            notes.add("Skipped " + count(batch.redelivered(), "event") + " that Debezium had sent before.");
        }
        if (batch.reloaded() > 0) {
            notes.add(
                    "Skipped " + count(batch.reloaded(), "event") + " that the source holds twice, as after a rewind.");
        }
        if (batch.overlappedKeyChanges() > 0) {
            notes.add("A snapshot overlapped " + count(batch.overlappedKeyChanges(), "key change")
                    + ", so large values may be NULL or another row's. Take a new snapshot while no key changes.");
        }
        if (batch.possibleRedeliveries() > 0) {
            notes.add("The table has no key, and " + count(batch.possibleRedeliveries(), "time")
                    + " its position went back without proof of a redelivery, or a snapshot overlapped changes."
                    + " Some rows may count twice until a new snapshot is taken while nothing writes to the table.");
        }
        return notes;
    }

    static List<String> ofDoubts(RowFold.Doubts doubts, KeyChanges keyChanges) {
        List<String> notes = new ArrayList<>();
        if (doubts.ambiguous() > 0) {
            notes.add("In " + count(doubts.ambiguous(), "document")
                    + ", a partial update named a path that is both a field with"
                    + " a dot in its name and a nested field. The former was changed, which may be wrong. Use"
                    + " capture.mode=change_streams_update_full for such documents.");
        }
        if (doubts.incomplete() > 0) {
            notes.add("No event so far holds a large (TOAST) value or the whole document of "
                    + count(doubts.incomplete(), "row") + ". Have Debezium send a new snapshot to fill them in.");
        }
        if (doubts.unmatched() > 0) {
            notes.add("No equal row was found for " + count(doubts.unmatched(), "change")
                    + ". If the table has a key that its log does not know, give --key.");
        }
        if (keyChanges.isProvisional()) {
            notes.add("Only one of the two events of a primary key change has arrived. The"
                    + " next run will read the whole source.");
        }
        return notes;
    }
}
