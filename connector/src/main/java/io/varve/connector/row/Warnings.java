package io.varve.connector.row;

import java.util.HashSet;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the log, once for each column of a table, of what its rows leave out. */
final class Warnings {
    private static final Logger LOG = LoggerFactory.getLogger(RowEncoder.class);
    private static final int MAX_COLUMNS = 200;

    private final String table;
    private final Set<String> cut = new HashSet<>();
    private final Set<String> leftOut = new HashSet<>();

    Warnings(String table) {
        this.table = table;
    }

    void cut(String column) {
        if (cut.size() < MAX_COLUMNS && cut.add(column)) {
            LOG.warn(
                    "Table {}, column {}: times lose their last digits, which the column's type cannot hold."
                            + " With file.types=native, columns that are sent in nanoseconds keep them.",
                    table,
                    column);
        }
    }

    void leftOut(String field) {
        if (leftOut.size() < MAX_COLUMNS && leftOut.add(Unwritable.brief(field))) {
            LOG.warn(
                    "Table {}: records have a field {} that the given Avro schema lacks. It is not written.",
                    table,
                    Unwritable.brief(field));
        }
    }
}
