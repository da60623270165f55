package io.varve.row.schema;

/** Rows of some schema cannot go into a table. The message names the column and the remedy. */
public final class SchemaConflictException extends RuntimeException {
    public SchemaConflictException(String message) {
        super(message);
    }
}
