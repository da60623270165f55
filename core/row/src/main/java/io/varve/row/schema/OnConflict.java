package io.varve.row.schema;

/** What to do with a row whose column has a type that the table's column cannot take. */
public enum OnConflict {
    /** Throw a {@link SchemaConflictException}. */
    REFUSE,
    /** Write the values to {@code NAME__2}, then {@code NAME__3} and so on. */
    NEW_COLUMN
}
