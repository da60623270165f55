package io.varve.row.schema;

/** What to do with a row whose column has a type that the table's column cannot take. */
public enum OnConflict {
    /** Throw a {@link SchemaConflictException}. */
    REFUSE,
    /** Write the values to {@code NAME__2}, then {@code NAME__3} and so on. */
    NEW_COLUMN,
    /** Merge as {@link #REFUSE} does. The writer then leaves the conflicting fields out of the row, and tries again. */
    RESCUE
}
