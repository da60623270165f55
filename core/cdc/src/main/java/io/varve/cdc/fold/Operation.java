package io.varve.cdc.fold;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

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

    /**
     * What a row's change columns say; empty for an unknown code. A row with no code replaces its key's row.
     *
     * @param wholeSnapshot whether a row that was read belongs to a snapshot of the whole table
     */
    public static Optional<Operation> parse(@Nullable String code, boolean deleted, boolean wholeSnapshot) {
        return switch (deleted ? "d" : code == null ? "u" : code) {
            case "c" -> Optional.of(CREATE);
            case "u" -> Optional.of(UPDATE);
            case "d" -> Optional.of(DELETE);
            case "t" -> Optional.of(TRUNCATE);
            case "r" -> Optional.of(wholeSnapshot ? SNAPSHOT : READ);
            default -> Optional.empty();
        };
    }

    /** Whether the event comes from the database's log. */
    boolean isStreamed() {
        return this == DELETE || this == CREATE || this == UPDATE || this == TRUNCATE;
    }
}
