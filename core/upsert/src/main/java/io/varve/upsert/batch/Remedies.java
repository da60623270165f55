package io.varve.upsert.batch;

/** Sentences that several errors end in. */
public final class Remedies {
    /** The table cannot pass the record by itself, and a whole snapshot replaces whatever is passed over. */
    public static final String NEW_SNAPSHOT =
            "To go on, run `varve rewind` with the table's URL and --to-snapshot, have"
                    + " Debezium send a blocking or initial snapshot of the table, and restart any failed task.";

    static final String MOVED_KEYS = NEW_SNAPSHOT + " If the topic has new partitions, restart the source connector and"
            + " let it run before you ask for the snapshot, so that its producer knows them. If the records are not"
            + " UnwrapDebezium's, send every key's last value to a new topic, and load that into a new table.";

    private Remedies() {}
}
