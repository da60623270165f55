package io.varve.table;

import java.util.List;
import java.util.function.Predicate;

/** Stands in for the second step of a commit, in a table whose commits are visible as they land. */
record NoPendingCommits(Table table) implements PendingCommits {
    @Override
    public List<Pending> at(TableState state) {
        return List.of();
    }

    @Override
    public TableState publish(Predicate<Pending> which) {
        return table.requireState();
    }

    @Override
    public Snapshot preview(String directory) {
        return table.snapshot(directory);
    }

    @Override
    public TableState undo(long version) {
        throw new TableException(
                "Version " + version + " of " + table.store().url() + " is not pending: nothing to undo.");
    }
}
