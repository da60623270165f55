package io.varve.table;

/** A table is in a state that no retry will change. The message names the table, the cause and the remedy. */
public class TableException extends RuntimeException {
    public TableException(String message) {
        super(message);
    }

    public TableException(String message, Throwable cause) {
        super(message, cause);
    }
}
