package io.varve.cdc;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** The columns that the transform adds to a database's own. Their names are part of the stored format. */
public final class ChangeColumns {
    public static final String OP = "__op";
    public static final String DELETED = "__deleted";
    public static final String SOURCE_TS = "__source_ts";
    public static final String POSITION = "__position";
    public static final String UNCHANGED = "__unchanged";
    public static final String OLD_KEY = "__old_key";

    /** The columns that every change row has. */
    public static final Set<String> ALL = Set.of(OP, DELETED, SOURCE_TS, POSITION, UNCHANGED, OLD_KEY);

    /** The columns that may hold the time of a change, the best first. The last two are Debezium's own transform's. */
    public static final List<String> TIMES = List.of(SOURCE_TS, "__source_ts_ms", "__ts_ms");

    /** A MongoDB document, as Extended JSON text. */
    public static final String DOCUMENT = "document";

    /** The same text where the document's fields have columns of their own. While it is unchanged, so are they. */
    public static final String WHOLE_DOCUMENT = "__document";

    /** A MongoDB document's {@code _id} as JSON text, under the name that it has in Debezium's key. */
    public static final String DOCUMENT_ID = "id";

    /** What a MongoDB document itself calls its key. */
    public static final String MONGO_ID = "_id";

    /** A MongoDB update's description. It is a change column only in a table that has a {@link #documentColumn}. */
    public static final String PATCH = "__patch";

    /** Not a column but a record header, which is {@code first} or {@code last} on those rows of a table's snapshot. */
    public static final String SNAPSHOT_HEADER = "__varve.snapshot";

    private ChangeColumns() {}

    /** Which of a table's columns holds its MongoDB documents as text, or -1. */
    public static int documentColumn(List<String> columns) {
        return columns.indexOf(columns.contains(WHOLE_DOCUMENT) ? WHOLE_DOCUMENT : DOCUMENT);
    }

    /**
     * The name that a database's column has in a change row. If it is named like a change column, in any letter case,
     * it gets as many underscores after it as make it differ from all of the table's {@code columns}.
     */
    public static String escape(String name, List<String> columns) {
        if (!name.startsWith("__") || !ALL.contains(name.toLowerCase(Locale.ROOT))) {
            return name;
        }
        Set<String> taken = new HashSet<>();
        columns.forEach(column -> taken.add(column.toLowerCase(Locale.ROOT)));
        String free = name + "_";
        while (taken.contains(free.toLowerCase(Locale.ROOT))) {
            free += "_";
        }
        return free;
    }

    /** The database's name for a column that got an underscore because it was named like an added one. */
    public static String unescape(String column) {
        String before = column.endsWith("_") ? column.substring(0, column.length() - 1) : column;
        return isAdded(before.toLowerCase(Locale.ROOT)) ? before : column;
    }

    /** Whether the transform or the sink added this column. An old key has a column for each type that it has had. */
    public static boolean isAdded(String column) {
        return ALL.contains(column) || KafkaColumns.ALL.contains(column) || column.matches(OLD_KEY + "__\\d+");
    }
}
