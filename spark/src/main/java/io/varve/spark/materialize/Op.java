package io.varve.spark.materialize;

/** What an event does. Those at one place take effect in this order. */
enum Op {
    /** Not from the source: it only asks for a file of the target to be written again. */
    TOUCH,
    /** Not from the source: it brings the key change at its place some values that were sent under the old key. */
    GIFT,
    DELETE,
    CREATE,
    UPDATE,
    /** A row of a snapshot of the whole table, which takes the place of all that came before. */
    SNAPSHOT,
    /** A row that was read beside the stream, as by an incremental snapshot. */
    READ,
    TRUNCATE;

    private static final Op[] ALL = values();

    @SuppressWarnings("EnumOrdinal") // The number only travels within one run.
    int number() {
        return ordinal();
    }

    static Op of(int number) {
        return ALL[number];
    }

    /** Whether the event comes from the database's log. */
    boolean isStreamed() {
        return this == DELETE || this == CREATE || this == UPDATE || this == TRUNCATE;
    }
}
