package io.varve.table.directory;

import io.varve.store.Store;
import io.varve.table.Requests;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.StagedFile;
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
        LogEntry.Pending pending = log.newest().pending().stream()
                .filter(waiting -> waiting.version() == version)
                .findFirst()
                .orElseThrow(() -> refusal(version, "it is not pending."));
        requireLoss(pending);
        FileChange stuck = log.change(pending.change());
        Requests.forEach(log.surroundings().requests(), stuck.added(), file -> store.abort(file.path(), file.handle()));
        requireLoss(pending);
        for (String input : stuck.removed()) {
            if (store.stat(input).isEmpty()) {
                throw refusal(
                        version, "its input " + input + " is gone too. Restore that file, or the missing output.");
            }
        }

        List<String> files = stuck.added().stream().map(StagedFile::path).toList();
        FileChange undo = new FileChange(TableChange.Kind.REPLACE, Map.of(), List.of(), files, version);
        String changeId = EntryBuilder.newId(log.surroundings());
        log.writeChange(changeId, undo);
        LogEntry before = log.entry(version - 1);
        LogEntry after = log.entry(version);
        LogEntry newest = log.amend(draft -> {
            if (draft.base().isPending(version)) {
                draft.clear(Set.of(version));
                draft.change(changeId, undo, pending.sources());
                restore(draft, before, after, stuck);
            }
        });
        return publisher.publish(newest, waiting -> waiting.change().equals(changeId));
    }

    private void requireLoss(LogEntry.Pending pending) {
        if (publisher.apply(pending).isEmpty()) {
            throw refusal(pending.version(), "it has lost no file. Run `varve repair` without --undo to finish it.");
        }
    }

    private void restore(EntryBuilder draft, LogEntry before, LogEntry after, FileChange stuck) {
        LogEntry base = draft.base();
        Set<SourcePartition> sources = new TreeSet<>(before.sources().keySet());
        sources.addAll(after.sources().keySet());
        for (SourcePartition source : sources) {
            Progress old = before.progress(source);
            OffsetRange span = stuck.spans().get(source);
            if (span != null) {
                draft.progress(source, setBack(base.progress(source), old, span));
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
        if (base.rows() != TableState.UNCOUNTED) {
            draft.rows(base.rows() - (after.rows() - before.rows()));
        }
    }

    /** The partitioning time goes back too, or the watermark would pass rows that are yet to be loaded again. */
    private Progress setBack(Progress now, Progress old, OffsetRange span) {
        long start = span.expectedOffset() == Progress.NONE ? span.firstOffset() : span.expectedOffset();
        if (now.nextOffset() < start) {
            // An operator has gone further back since.
            return now;
        }
        Progress back = old.nextOffset() == start ? old : old.movedTo(start);
        return back.withOwner(now.owner()).withMark(log.now());
    }

    private TableException refusal(long version, String reason) {
        return new TableException(
                "Cannot undo version " + version + " of " + log.store().url() + ": " + reason);
    }
}
