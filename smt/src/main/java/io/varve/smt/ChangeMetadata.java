package io.varve.smt;

import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a flat row says beside the table's own columns.
 *
 * @param oldRow the struct or map that an update replaced, in a table with no key
 * @param patch the partial update of a MongoDB document, as JSON text
 */
record ChangeMetadata(
        String op,
        @Nullable Long sourceMillis,
        @Nullable String position,
        @Nullable Map<?, ?> oldKey,
        @Nullable Object oldRow,
        @Nullable String patch) {

    /** What a tombstone says. */
    static final ChangeMetadata BARE_DELETE = new ChangeMetadata("d", null, null, null, null, null);

    boolean isDelete() {
        return op.equals("d");
    }

    /** Whether the row exists after this change. */
    boolean leavesRow() {
        return !isDelete() && !op.equals("t");
    }
}
