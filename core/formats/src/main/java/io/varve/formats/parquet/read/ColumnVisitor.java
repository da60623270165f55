package io.varve.formats.parquet.read;

import java.io.IOException;

/** Takes the same few rows from each column of a file in turn. */
public interface ColumnVisitor {
    int MOST_ROWS = 1024;

    /** Must move the cursor past exactly so many rows. */
    void visit(int column, ColumnCursor values, int rows) throws IOException;

    /** The same for a column that can be read more quickly. */
    void visit(int column, PlainValues values, int rows) throws IOException;
}
