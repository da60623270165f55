package io.varve.delta;

import io.varve.table.Rewrite;
import io.varve.table.TableException;
import io.varve.table.file.StagedFile;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;

/** Swaps files in one entry, if each input is still in the table with all of its rows. */
record RewritePlan(DeltaTable table, Rewrite rewrite) implements FileCommit.Plan {

    @Override
    public List<StagedFile> files() {
        return rewrite.outputs();
    }

    @Override
    public Optional<String> conflict(DeltaVersion newest) {
        return rewrite.unmetBy(newest.state().properties()).or(() -> replacedInput(newest));
    }

    private Optional<String> replacedInput(DeltaVersion newest) {
        Map<String, Action> live = live(newest);
        for (String input : rewrite.inputs()) {
            Action add = live.get(input);
            if (add == null || add.hasDeletionVector()) {
                return Optional.of("another commit has replaced " + input);
            }
        }
        return Optional.empty();
    }

    @Override
    public CommitFileBuilder draft(DeltaVersion newest) {
        String url = table.store().url();
        boolean dataChange = !rewrite.sameRows();
        if (dataChange) {
            Features.checkUnconstrained(newest.head(), url);
        }
        if (dataChange && !rewrite.inputs().isEmpty() && newest.head().isOn("delta.appendOnly")) {
            throw new TableException(url + " has delta.appendOnly=true, so its rows cannot be changed or removed."
                    + " Lift that with ALTER TABLE ... UNSET TBLPROPERTIES ('delta.appendOnly').");
        }
        boolean emptied = dataChange
                && rewrite.update().schema() != null
                && Set.copyOf(rewrite.inputs())
                        .containsAll(table.files(newest.head().version()).keySet());
        CommitFileBuilder draft = table.draft(
                newest,
                newest.carried().after(rewrite, table.surroundings()),
                dataChange ? "WRITE" : "OPTIMIZE",
                emptied);
        if (!rewrite.inputs().isEmpty() && !draft.foreignColumns().isEmpty()) {
            throw new TableException("Another writer added or widened the columns " + draft.foreignColumns() + " of "
                    + url + ", and Varve's files would lose their values. Use Spark's OPTIMIZE and DELETE on it.");
        }
        Map<String, Action> live = live(newest);
        List<Action> inputs = rewrite.inputs().stream()
                .distinct()
                .map(input -> Objects.requireNonNull(live.get(input)))
                .toList();
        return draft.remove(inputs, dataChange).add(rewrite.outputs(), dataChange);
    }

    private Map<String, Action> live(DeltaVersion newest) {
        return rewrite.inputs().isEmpty() ? Map.of() : table.files(newest.head().version());
    }
}
