package io.varve.cdc.fold;

/** What an event does. Events with the same coordinates take effect in this order. */
public enum Operation {
    /** A synthetic event that changes no row. It only asks for the file that holds its key to be written again. */
    REWRITE,
    /** A synthetic event that copies unchanged large values from the old key's row to a row whose key changed. */
    CARRY_OVER,
    DELETE,
    CREATE,
    UPDATE,
    /** A row of a snapshot of the whole table, which takes the place of all that came before. */
    SNAPSHOT,
    /** A row that was read beside the stream, as by an incremental snapshot. */
    READ,
    TRUNCATE;

    private static final Operation[] ALL = values();

    /** A number that sorts as the operations do. It may change between releases, so it must not be stored. */
    @SuppressWarnings("EnumOrdinal")
    public int number() {
        return ordinal();
    }

    public static Operation of(int number) {
        return ALL[number];
    }

    /** Whether the event comes from the database's log. */
    boolean isStreamed() {
        return this == DELETE || this == CREATE || this == UPDATE || this == TRUNCATE;
    }
}
