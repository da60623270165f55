package io.varve.smt;

import io.varve.smt.envelope.Operation;
import io.varve.smt.envelope.SourceBlock;
import io.varve.smt.row.OrdinaryChange;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What a flat row says beside the table's own columns.
 *
 * @param source the event's struct or map of that name, which {@code block} reads
 * @param oldRow the struct or map that an update replaced, in a table with no key
 * @param patch the partial update of a MongoDB document, as JSON text
 */
record ChangeMetadata(
        Operation op,
        @Nullable SourceBlock block,
        @Nullable Object source,
        @Nullable Map<?, ?> oldKey,
        @Nullable Object oldRow,
        @Nullable String patch) {

    /** What a tombstone says. */
    static final ChangeMetadata BARE_DELETE = new ChangeMetadata(Operation.DELETE, null, null, null, null, null);

    @Nullable
    Long sourceMillis() {
        return block == null || source == null ? null : block.millis(source);
    }

    @Nullable
    String position() {
        return block == null || source == null ? null : block.position(source, op);
    }

    /** Null if there is more to say of this change than its operation and its source. */
    @Nullable
    OrdinaryChange ifOrdinary() {
        return block == null || source == null || oldKey != null || oldRow != null
                ? null
                : new OrdinaryChange(op, block, source);
    }

    @Nullable
    String snapshotEnd() {
        return op != Operation.READ || block == null || source == null ? null : block.snapshotEnd(source);
    }

    boolean isDelete() {
        return op == Operation.DELETE;
    }

    /** Whether the row exists after this change. */
    boolean leavesRow() {
        return !isDelete() && op != Operation.TRUNCATE;
    }
}
