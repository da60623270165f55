package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeBatch;
import io.varve.cdc.fold.RowFold;
import io.varve.table.TableState;
import java.util.Map;
import java.util.Optional;

/**
 * What a batch could not be sure to apply rightly. A log line is easily missed, so the table remembers the last such batch
 * until a new snapshot replaces its rows.
 *
 * @param description the causes and their remedies; empty if the count is 0
 */
public record DoubtfulRows(long count, String description) {
    private static final String PROPERTY = "upsert.doubt";
    private static final String KEYLESS_REMEDY = "Take a new snapshot while nothing writes to the source table. If this"
            + " comes back, name unique columns in Debezium's message.key.columns, and use a new table.";

    /** It is stored as JSON under these component names. */
    public record Stored(String snapshot, String description) {}

    static DoubtfulRows of(ChangeBatch changes, RowFold.Doubts fold) {
        return new DoubtfulRows(0, "")
                .plus(fold.incomplete(), "Rows lack a large value that no event had", "Take a new snapshot.")
                .plus(
                        changes.overlappedKeyChanges(),
                        "Keys changed during a snapshot, so their large values may be wrong",
                        "Take a new snapshot while no key changes, or with REPLICA IDENTITY FULL.")
                .plus(
                        fold.ambiguous(),
                        "MongoDB updates had an ambiguous field path",
                        "Set capture.mode=change_streams_update_full. " + Remedies.NEW_SNAPSHOT)
                .plus(fold.unmatched(), "Deletes found no equal row", KEYLESS_REMEDY)
                .plus(changes.possibleRedeliveries(), "Runs of changes may have been applied twice", KEYLESS_REMEDY);
    }

    private DoubtfulRows plus(long more, String cause, String remedy) {
        return more == 0
                ? this
                : new DoubtfulRows(count + more, (description + " " + cause + " (" + more + "). " + remedy).strip());
    }

    /** The properties to commit with the batch, which leaves the table at the snapshot with this name. */
    Map<String, String> properties(String snapshot) {
        return count == 0 ? Map.of() : Map.of(PROPERTY, ShardStates.json(new Stored(snapshot, description)));
    }

    /** What to tell an operator, if a batch since the table's newest snapshot had doubts. */
    public static Optional<String> problem(TableState state) {
        ShardStates shards = new ShardStates(state);
        return ShardStates.stored(state.properties(), PROPERTY, Stored.class)
                .filter(stored -> stored.snapshot().equals(shards.snapshotName(shards.floor())))
                .map(stored -> "The table may differ from its source. " + stored.description()
                        + " To accept it as it is, run `varve rewind --to-current`.");
    }

    /** The properties to set so that earlier doubts are no longer reported. */
    static Map<String, String> dismissed() {
        return Map.of(PROPERTY, "");
    }
}
