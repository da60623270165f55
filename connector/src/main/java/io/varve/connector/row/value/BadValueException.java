package io.varve.connector.row.value;

import org.jspecify.annotations.Nullable;

/** A value that no row can hold. It gathers its column's path on the way up to the encoder. */
public final class BadValueException extends RuntimeException {
    private static final int QUOTED_CHARACTERS = 80;

    private String column = "";
    private boolean ofRow;

    public BadValueException(String causeAndRemedy) {
        super(causeAndRemedy);
    }

    private BadValueException(String causeAndRemedy, Throwable cause) {
        super(causeAndRemedy, cause);
    }

    /** A fault of the row as a whole, whichever column was being written when it showed. */
    public static BadValueException ofRow(String causeAndRemedy) {
        BadValueException fault = new BadValueException(causeAndRemedy);
        fault.ofRow = true;
        return fault;
    }

    /** Writers cast and parse without looking first, so any other exception means a value unlike its schema. */
    public static BadValueException from(RuntimeException e) {
        return e instanceof BadValueException known
                ? known
                : new BadValueException(
                        "the value does not match its schema (" + brief(e.getMessage())
                                + "). Correct the producer, converter or transform that made it.",
                        e);
    }

    public static BadValueException in(String field, RuntimeException e) {
        BadValueException found = from(e);
        found.column = found.column.isEmpty() ? field : field + "." + found.column;
        return found;
    }

    public static String brief(@Nullable Object value) {
        String text = String.valueOf(value);
        return text.length() <= QUOTED_CHARACTERS ? text : text.substring(0, QUOTED_CHARACTERS) + "...";
    }

    /** Empty if the fault lies with the row as a whole. */
    public String column() {
        return ofRow ? "" : column;
    }
}
