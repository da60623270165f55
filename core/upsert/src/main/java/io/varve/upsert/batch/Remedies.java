package io.varve.upsert.batch;

/** Sentences that several errors end in. */
final class Remedies {
    /** The table cannot pass the record by itself, and a whole snapshot replaces whatever is skipped. */
    static final String NEW_SNAPSHOT = "To go on, have Debezium send a new snapshot of the table, move the table's"
            + " offsets to its start with `varve rewind`, and restart the task.";

    private Remedies() {}
}
