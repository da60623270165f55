package io.varve.connector.row.value;

import java.util.HashSet;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Tells the log, once for each column of a table, of what its rows leave out. */
public final class Warnings {
    private static final Logger LOG = LoggerFactory.getLogger(Warnings.class);
    private static final int MAX_COLUMNS = 200;

    private final String table;
    private final Set<String> cut = new HashSet<>();
    private final Set<String> leftOut = new HashSet<>();
    private final Set<String> rescued = new HashSet<>();
    private final Set<String> notInSchema = new HashSet<>();

    public Warnings(String table) {
        this.table = table;
    }

    public void cut(String column) {
        if (cut.size() < MAX_COLUMNS && cut.add(column)) {
            LOG.warn(
                    "Table {}, column {}: times lose their last digits, which the column's type cannot hold."
                            + " With file.types=native, columns that are sent in nanoseconds keep them.",
                    table,
                    column);
        }
    }

    /** The paths of the columns in which a time has lost digits. */
    public Set<String> cutColumns() {
        return cut;
    }

    public void rescued(String path) {
        if (rescued.size() < MAX_COLUMNS && rescued.add(BadValueException.brief(path))) {
            LOG.warn(
                    "Table {}: no column can hold a value of {}, so it is kept in __rescued. This is logged once.",
                    table,
                    BadValueException.brief(path));
        }
    }

    public void notInSchema(String path) {
        if (notInSchema.add(path)) {
            LOG.warn(
                    "Table {}: column.types names {}, which a record's schema lacks. Check the spelling, or set the"
                            + " type only for its own table, with tables.TABLE.column.types.",
                    table,
                    path);
        }
    }

    public void leftOut(String field) {
        if (leftOut.size() < MAX_COLUMNS && leftOut.add(BadValueException.brief(field))) {
            LOG.warn(
                    "Table {}: records have a field {} that the given Avro schema lacks. It is not written."
                            + " To keep it in append mode, set on.schema.conflict=rescue.",
                    table,
                    BadValueException.brief(field));
        }
    }
}
