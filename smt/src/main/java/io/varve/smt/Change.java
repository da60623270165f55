package io.varve.smt;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a flat row says beside the table's own columns.
 *
 * @param oldRow the struct or map that an update replaced, in a table with no key
 * @param patch the partial update of a MongoDB document, as JSON text
 */
record Change(
        String op,
        @Nullable Long sourceMillis,
        @Nullable String position,
        @Nullable Map<?, ?> oldKey,
        @Nullable Object oldRow,
        @Nullable String patch) {

    static final String OP = "__op";
    static final String DELETED = "__deleted";
    static final String SOURCE_TS = "__source_ts";
    static final String POSITION = "__position";
    static final String UNCHANGED = "__unchanged";
    static final String OLD_KEY = "__old_key";

    /** Only the rows of MongoDB documents have this column. */
    static final String PATCH = "__patch";

    /** What a tombstone says. */
    static final Change BARE_DELETE = new Change("d", null, null, null, null, null);

    private static final Set<String> ADDED = Set.of(OP, DELETED, SOURCE_TS, POSITION, UNCHANGED, OLD_KEY);

    boolean isDelete() {
        return op.equals("d");
    }

    /** Whether the row exists after this change. */
    boolean leavesRow() {
        return !isDelete() && !op.equals("t");
    }

    /** A table's column that has an added column's name, in any letter case, gets underscores after it. */
    static String columnName(String name, List<String> columns) {
        if (!name.startsWith("__") || !ADDED.contains(name.toLowerCase(Locale.ROOT))) {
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
}
