package io.varve.table.directory;

import io.varve.table.Append;
import io.varve.table.TableChange;
import io.varve.table.TableState;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** New rows follow exactly the offsets that they were read from, which is what keeps a record from landing twice. */
final class AppendPlan implements FileCommit.Plan {
    private final String owner;
    private final FileChange change;

    AppendPlan(Append append) {
        owner = append.owner();
        change = new FileChange(
                TableChange.Kind.APPEND,
                new TreeMap<>(append.spans()),
                FileStaging.forStore(append.files()),
                List.of(),
                -1);
    }

    @Override
    public FileChange change() {
        return change;
    }

    @Override
    public Optional<String> conflict(LogEntry newest) {
        for (Map.Entry<SourcePartition, OffsetRange> span : change.spans().entrySet()) {
            Progress progress = newest.progress(span.getKey());
            if (!progress.owner().equals(owner)) {
                String actual = progress.owner().isEmpty() ? "no connector" : "connector " + progress.owner();
                return Optional.of(span.getKey() + " belongs to " + actual + ", not " + owner);
            }
            long expected = span.getValue().expectedOffset();
            if (progress.nextOffset() != expected) {
                return Optional.of("the table's next offset in " + span.getKey() + " is "
                        + describe(progress.nextOffset()) + ", where the batch expects " + describe(expected));
            }
        }
        return Optional.empty();
    }

    /** Only the last commit of a partition can be undone, so none may stand on one that could still need it. */
    @Override
    public boolean buildsOn(LogEntry.Pending pending) {
        return pending.sources().stream().anyMatch(change.spans()::containsKey);
    }

    @Override
    public void apply(EntryBuilder draft) {
        LogEntry base = draft.base();
        change.spans()
                .forEach((source, span) ->
                        draft.progress(source, base.progress(source).after(span)));
        if (base.rows() != TableState.UNCOUNTED) {
            draft.rows(base.rows()
                    + change.added().stream().mapToLong(StagedFile::tableRows).sum());
        }
    }

    private static String describe(long offset) {
        return offset == Progress.NONE ? "none" : Long.toString(offset);
    }
}
