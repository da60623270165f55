package io.varve.delta;

import io.varve.table.Append;
import io.varve.table.file.StagedFile;
import java.util.List;
import java.util.Optional;

/** New rows. No commit of another engine can conflict with them, since only Varve moves its offsets. */
record AppendPlan(DeltaTable table, Append append) implements FileCommit.Plan {

    @Override
    public List<StagedFile> files() {
        return append.files();
    }

    @Override
    public Optional<String> conflict(DeltaVersion newest) {
        return newest.carried().conflict(append);
    }

    @Override
    public CommitFileBuilder draft(DeltaVersion newest) {
        Features.checkUnconstrained(newest.head(), table.store().url());
        return table.draft(newest, newest.carried().after(append, table.surroundings()), "STREAMING UPDATE", false)
                .appends(append.spans())
                .add(append.files(), true);
    }
}
