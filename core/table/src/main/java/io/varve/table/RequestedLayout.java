package io.varve.table;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The layout that one writer has asked a table for. A table with no rows can take another layout at any time, and this
 * keeps a writer that still has the earlier config from adding files of the earlier layout, or from setting it back.
 */
public final class RequestedLayout {
    private volatile @Nullable Layout granted;

    /** Whether the table is to take {@code wanted} in place of its own layout, as far as its state can tell. */
    public boolean replaces(TableState state, Layout wanted) {
        return !state.layout().equals(wanted) && !wanted.equals(granted) && state.neverHadRows();
    }

    /** @throws TableException if the table at {@code url} has another layout */
    public TableState grant(TableState state, Layout wanted, String url) {
        state.layout().requireSame(wanted, url);
        granted = wanted;
        return state;
    }

    /** @throws TableException if the table at {@code url} no longer has the layout */
    public TableState require(TableState state, String url) {
        Layout expected = granted;
        return expected == null ? state : grant(state, expected, url);
    }

    /** Why this writer's files cannot be added to the table, if they cannot. */
    public Optional<String> conflict(Layout actual) {
        Layout expected = granted;
        return expected == null || expected.equals(actual)
                ? Optional.empty()
                : Optional.of("another writer has given the table " + actual.describe());
    }
}
