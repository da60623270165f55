package io.varve.spark.source;

import io.varve.table.TableChange;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Follows rows through the rewrites that have removed their file.
 *
 * <p>A compaction joins its inputs in order, and the log has the row count of each, so a range of an input is a range
 * of the outputs. After any other rewrite, only this is known: the rows that remain are among the outputs.
 */
final class RewriteHistory {
    private static final long UNKNOWN = -1;

    /**
     * @param exact whether the slices hold just the rows that were looked for; if not, they are whole files
     * @param altered whether a rewrite on the way may have changed or dropped rows
     * @param expired whether retention has removed a file that may have held some of the rows
     */
    record Found(List<FileSlice> slices, boolean exact, boolean altered, boolean expired) {}

    /** @param start where the input's rows begin among those of all outputs, or {@link #UNKNOWN} */
    private record Removal(TableChange change, List<StagedFile> outputs, long start, long rows) {}

    private final Map<String, Removal> removals = new HashMap<>();

    RewriteHistory(Collection<TableChange> changes) {
        for (TableChange change : changes) {
            List<StagedFile> outputs = change.removed().isEmpty() ? List.of() : FileSlice.valuesAdded(change);
            boolean ordered = change.removedRows().size() == change.removed().size();
            long start = 0;
            for (int i = 0; i < change.removed().size(); i++) {
                String path = change.removed().get(i);
                if (!FileNames.isSideFile(path)) {
                    long rows = ordered ? change.removedRows().get(i) : 0;
                    removals.put(path, new Removal(change, outputs, ordered ? start : UNKNOWN, rows));
                    start += rows;
                }
            }
        }
    }

    /** Where the rows of a slice that stood at a version are now. */
    Found follow(FileSlice slice, long version) {
        record Step(FileSlice slice, long version) {}

        List<FileSlice> found = new ArrayList<>();
        Set<FileSlice> seen = new HashSet<>();
        Deque<Step> open = new ArrayDeque<>(List.of(new Step(slice, version)));
        boolean exact = true;
        boolean altered = false;
        boolean expired = false;
        while (!open.isEmpty()) {
            Step step = open.remove();
            Removal removal = removals.get(step.slice().file().path());
            if (removal == null || removal.change().version() <= step.version()) {
                found.add(step.slice());
            } else {
                exact &= removal.start() != UNKNOWN;
                altered |= removal.change().kind() == TableChange.Kind.REPLACE;
                expired |= removal.change().kind() == TableChange.Kind.EXPIRE;
                successors(step.slice(), removal).stream()
                        .filter(seen::add)
                        .forEach(
                                next -> open.add(new Step(next, removal.change().version())));
            }
        }
        return new Found(
                exact
                        ? found
                        : found.stream()
                                .map(FileSlice::file)
                                .distinct()
                                .map(FileSlice::whole)
                                .toList(),
                exact,
                altered,
                expired);
    }

    private static List<FileSlice> successors(FileSlice slice, Removal removal) {
        List<FileSlice> next = new ArrayList<>();
        long from = removal.start() + slice.from();
        long to = removal.start() + Math.min(slice.to(), removal.rows());
        long start = 0;
        for (StagedFile output : removal.outputs()) {
            DataFile file = DataFile.of(output, removal.change().time());
            if (removal.start() == UNKNOWN) {
                if (file.directory().equals(slice.file().directory())) {
                    next.add(FileSlice.whole(file));
                }
            } else if (Math.max(from, start) < Math.min(to, start + output.rows())) {
                next.add(new FileSlice(file, Math.max(from - start, 0), Math.min(to - start, output.rows())));
            }
            start += output.rows();
        }
        return next;
    }
}
