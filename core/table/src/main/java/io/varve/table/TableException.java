package io.varve.table;

/** A table is in a state that no retry will change. The message names the table, the cause and the remedy. */
public class TableException extends RuntimeException {
    public TableException(String message) {
        super(message);
    }

    public TableException(String message, Throwable cause) {
        super(message, cause);
    }

    /** For a table that must exist, and does not. */
    public static TableException noLog(Table table) {
        return new TableException(table.store().url() + " is not a Varve table: it has no log under "
                + table.format().logDirectory() + "/. Check the URL.");
    }
}
