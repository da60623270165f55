package io.varve.table.directory;

import io.varve.store.Store;
import io.varve.table.Requests;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.StagedFile;
import io.varve.table.log.StateBuilder;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * Takes back a version that has lost a file.
 *
 * <ol>
 *   <li>Publish what can be, to see that a file is lost.
 *   <li>Abort its uploads, so that no slow publisher shows a file after step 4, and see that the file is still lost.
 *       From then on nobody can clear the version, or delete what it removes.
 *   <li>In one entry: drop it from {@code pending}, remove all its files, and restore what it changed.
 *   <li>Publish that entry. Until then it holds the partitions, so old and reloaded rows never show together.
 * </ol>
 */
final class Undo {
    private final DirectoryLog log;
    private final Publisher publisher;

    Undo(DirectoryLog log, Publisher publisher) {
        this.log = log;
        this.publisher = publisher;
    }

    LogEntry run(long version) {
        Store store = log.store();
        LogEntry.PendingChange pending = log.newest().pending().stream()
                .filter(waiting -> waiting.version() == version)
                .findFirst()
                .orElseThrow(() -> refusal(version, "it is not pending."));
        requireLoss(pending);
        FileChange stuck = log.change(pending.change());
        Requests.forEach(log.context().requests(), stuck.added(), file -> store.abort(file.path(), file.handle()));
        requireLoss(pending);
        for (String input : stuck.removed()) {
            if (store.stat(input).isEmpty()) {
                throw refusal(
                        version, "its input " + input + " is gone too. Restore that file, or the missing output.");
            }
        }

        List<String> files = stuck.added().stream().map(StagedFile::path).toList();
        FileChange undo = new FileChange(TableChange.Kind.REPLACE, Map.of(), List.of(), files, List.of(), version);
        String changeId = log.context().newId();
        log.writeChange(changeId, undo);
        TableState before = log.entry(version - 1).state();
        TableState after = log.entry(version).state();
        LogEntry newest = log.amend(draft -> {
            if (draft.base().isPending(version)) {
                draft.clear(Set.of(version));
                draft.change(changeId, undo, pending.sources());
                draft.state().removesFiles();
                restore(draft.state(), draft.base().state(), before, after, stuck);
            }
        });
        return publisher.publish(newest, waiting -> waiting.change().equals(changeId));
    }

    private void requireLoss(LogEntry.PendingChange pending) {
        if (publisher.apply(pending).isEmpty()) {
            throw refusal(pending.version(), "it has lost no file. Run `varve repair` without --undo to finish it.");
        }
    }

    private void restore(StateBuilder draft, TableState base, TableState before, TableState after, FileChange stuck) {
        Set<SourcePartition> sources = new TreeSet<>(before.sources().keySet());
        sources.addAll(after.sources().keySet());
        for (SourcePartition source : sources) {
            Progress old = before.progress(source);
            OffsetRange range = stuck.offsets().get(source);
            if (range != null) {
                draft.progress(source, setBack(base.progress(source), old, range));
            } else if (base.progress(source).equals(after.progress(source))) {
                draft.progress(source, old);
            }
        }
        Set<String> names = new TreeSet<>(before.properties().keySet());
        names.addAll(after.properties().keySet());
        for (String name : names) {
            if (base.properties()
                    .getOrDefault(name, "")
                    .equals(after.properties().getOrDefault(name, ""))) {
                draft.property(name, before.properties().getOrDefault(name, ""));
            }
        }
        draft.addRows(before.rows() - after.rows());
    }

    /** The partitioning time goes back too, or the watermark would pass rows that are yet to be loaded again. */
    private Progress setBack(Progress now, Progress old, OffsetRange range) {
        long start = range.expectedOffset() == Progress.NONE ? range.firstOffset() : range.expectedOffset();
        if (now.nextOffset() < start) {
            // An operator has gone further back since.
            return now;
        }
        Progress back = old.nextOffset() == start ? old : old.movedTo(start);
        return back.withOwner(now.owner()).withPendingSeek(log.now());
    }

    private TableException refusal(long version, String reason) {
        return new TableException(
                "Cannot undo version " + version + " of " + log.store().url() + ": " + reason);
    }
}
