package io.varve.connector.row;

import org.jspecify.annotations.Nullable;

/** A value that no row can hold. It gathers its column's path on the way up to the encoder. */
final class Unwritable extends RuntimeException {
    private static final int QUOTED_CHARACTERS = 80;

    private String column = "";
    private boolean ofRow;

    Unwritable(String causeAndRemedy) {
        super(causeAndRemedy);
    }

    private Unwritable(String causeAndRemedy, Throwable cause) {
        super(causeAndRemedy, cause);
    }

    /** A fault of the row as a whole, whichever column was being written when it showed. */
    static Unwritable ofRow(String causeAndRemedy) {
        Unwritable fault = new Unwritable(causeAndRemedy);
        fault.ofRow = true;
        return fault;
    }

    /** Writers cast and parse without looking first, so any other exception means a value unlike its schema. */
    static Unwritable from(RuntimeException e) {
        return e instanceof Unwritable known
                ? known
                : new Unwritable(
                        "the value does not match its schema (" + brief(e.getMessage())
                                + "). Mend the producer, converter or transform that made it.",
                        e);
    }

    static Unwritable in(String field, RuntimeException e) {
        Unwritable found = from(e);
        found.column = found.column.isEmpty() ? field : field + "." + found.column;
        return found;
    }

    static String brief(@Nullable Object value) {
        String text = String.valueOf(value);
        return text.length() <= QUOTED_CHARACTERS ? text : text.substring(0, QUOTED_CHARACTERS) + "...";
    }

    /** Empty if the fault lies with the row as a whole. */
    String column() {
        return ofRow ? "" : column;
    }
}
