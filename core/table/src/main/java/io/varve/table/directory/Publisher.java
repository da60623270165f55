package io.varve.table.directory;

import io.varve.common.Backoff;
import io.varve.table.ExpiredFileException;
import io.varve.table.Requests;
import io.varve.table.file.StagedFile;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;

/**
 * Shows readers what the log has committed: completes the added files, then deletes the removed ones, then clears the
 * version from {@code pending}. Anyone may do so, any number of times, and a crash between any two steps leaves the
 * version pending for the next to finish. No input is deleted before every output is in place.
 */
final class Publisher {
    /** While a rival's completion runs, a store may know neither the upload nor the file. */
    private static final long RIVAL_COMPLETION_MS = 4_000;

    private final DirectoryLog log;

    Publisher(DirectoryLog log) {
        this.log = log;
    }

    /** Publishes the versions of {@code newest} that {@code which} picks, and returns the newest entry after that. */
    LogEntry publish(LogEntry newest, Predicate<LogEntry.PendingChange> which) {
        Set<Long> done = new HashSet<>();
        ExpiredFileException stuck = null;
        for (LogEntry.PendingChange pending : newest.pending()) {
            if (which.test(pending)) {
                Optional<String> expired = apply(pending);
                if (expired.isEmpty()) {
                    done.add(pending.version());
                } else if (stuck == null) {
                    stuck = new ExpiredFileException(log.store().url(), pending.version(), expired.get());
                }
            }
        }
        LogEntry after = done.isEmpty() ? newest : log.amend(draft -> draft.clear(done));
        if (stuck != null) {
            throw stuck;
        }
        return after;
    }

    /** Does a version's work on the files, short of clearing it; if it cannot be done, names a file that is lost. */
    Optional<String> apply(LogEntry.PendingChange pending) {
        Optional<FileChange> change = log.readChange(pending.change());
        if (change.isEmpty()) {
            if (log.newest().isPending(pending.version())) {
                throw log.missing(DirectoryLog.changePath(pending.change()));
            }
            return Optional.empty();
        }
        List<StagedFile> absent = complete(change.get().added());
        Backoff backoff = new Backoff(log.context().clock(), log.context().random(), 200, RIVAL_COMPLETION_MS / 2);
        long waitedMs = 0;
        while (!absent.isEmpty()) {
            // A file is removed only after its version is cleared. Whoever cleared it did the deletes, or undid it.
            if (!log.newest().isPending(pending.version())) {
                return Optional.empty();
            }
            if (waitedMs >= RIVAL_COMPLETION_MS) {
                return Optional.of(absent.get(0).path());
            }
            long waitMs = backoff.failed();
            log.context().sleep().accept(waitMs);
            waitedMs += waitMs;
            absent = complete(absent);
        }
        Requests.forEach(log.context().requests(), change.get().removed(), log.store()::delete);
        return Optional.empty();
    }

    /** Returns the files that are neither staged nor in place. */
    private List<StagedFile> complete(List<StagedFile> files) {
        List<Boolean> inPlace = Requests.map(
                log.context().requests(), files, file -> log.store().complete(file.path(), file.handle()));
        List<StagedFile> absent = new ArrayList<>();
        for (int i = 0; i < files.size(); i++) {
            if (!inPlace.get(i)) {
                absent.add(files.get(i));
            }
        }
        return absent;
    }
}
