package io.varve.table.directory;

import io.varve.table.Rewrite;
import io.varve.table.TableChange;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** A file is replaced at most once, so two rewrites of the same rows cannot both land. */
final class RewritePlan implements FileCommit.Plan {
    private final Rewrite rewrite;
    private final Removals removals;
    private final FileChange change;

    RewritePlan(Rewrite rewrite, Removals removals) {
        this.rewrite = rewrite;
        this.removals = removals;
        change = new FileChange(
                rewrite.sameRows() ? TableChange.Kind.COMPACT : TableChange.Kind.REPLACE,
                Map.of(),
                FileStaging.forStore(rewrite.outputs()),
                List.copyOf(rewrite.inputs()),
                rewrite.rowsInOrder(),
                -1);
    }

    @Override
    public FileChange change() {
        return change;
    }

    @Override
    public Optional<String> conflict(LogEntry newest) {
        return rewrite.unmetBy(newest.properties())
                .or(() -> removals.conflict(rewrite.readVersion(), newest, rewrite.inputs()));
    }

    /**
     * An input must be in place before it is removed, or its own publisher would put it there afterwards. And a rewrite
     * that goes on from another's properties must not outlive an undo of that one.
     */
    @Override
    public boolean buildsOn(LogEntry.Pending pending) {
        return pending.version() <= rewrite.readVersion()
                || (!rewrite.requires().isEmpty() && pending.sources().isEmpty());
    }

    @Override
    public void apply(EntryBuilder draft) {
        draft.apply(rewrite.update());
        draft.rows(rewrite.rowsAfter(draft.base().rows()));
    }
}
