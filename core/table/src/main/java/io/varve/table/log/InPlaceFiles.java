package io.varve.table.log;

import io.varve.store.Store;
import io.varve.table.Reclaimed;
import io.varve.table.Requests;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.Tables;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** For the formats that put a file in place before its commit, where another engine's clean-up can see it. */
public final class InPlaceFiles {
    /** Far more than a commit takes, and far less than any engine's clean-up leaves alone by default. */
    public static final Duration SAFE_FROM_CLEAN_UP = Duration.ofHours(1);

    private static final Duration ABANDONED_UPLOAD = Duration.ofDays(7);

    private InPlaceFiles() {}

    /** Names a staged file that has waited long for its commit and is gone, if there is one. */
    public static Optional<String> deletedBeforeCommit(Store store, TableContext context, List<StagedFile> files) {
        long now = context.clock().millis();
        List<StagedFile> old = files.stream()
                .filter(file -> now - file.stagedAt() > SAFE_FROM_CLEAN_UP.toMillis())
                .toList();
        int gone = Requests.map(
                        context.requests(), old, file -> store.stat(file.path()).isPresent())
                .indexOf(false);
        return gone < 0
                ? Optional.empty()
                : Optional.of(old.get(gone).path() + " was deleted, as VACUUM does, before its commit");
    }

    /**
     * Refuses to start a log above Varve's files. It would hide their rows, and a clean-up would then delete them.
     *
     * @throws TableException if the table has such a file and no log
     */
    public static void refuseFilesOfLostLog(Table table) {
        Store store = table.store();
        Optional<String> orphan = Tables.withoutNestedTables(store, store.list("")).stream()
                .map(Store.Entry::path)
                .filter(path -> FileNames.isData(path) && FileNames.isOurs(path))
                .findFirst();
        // Another task may have started the log, and written that file, just now.
        if (orphan.isPresent() && table.state().isEmpty()) {
            throw new TableException(store.url() + " has data files of Varve's, such as " + orphan.get() + ", but its"
                    + " log is missing. A new log would hide their rows. Restore "
                    + table.format().logDirectory() + "/ from a copy or from the bucket's older versions, or move the"
                    + " files elsewhere to start an empty table.");
        }
    }

    /** Deletes files that no version needs, or only counts them. */
    public static Reclaimed delete(Store store, TableContext context, List<Store.Entry> files, boolean dryRun) {
        if (!dryRun) {
            Requests.forEach(context.requests(), files, file -> store.delete(file.path()));
        }
        return new Reclaimed(
                0, files.size(), files.stream().mapToLong(Store.Entry::bytes).sum());
    }

    /** Aborts the uploads that crashed writers began long ago, but not those of a table inside this one. */
    public static void abortAbandoned(Store store, TableContext context) {
        Instant abandoned = context.clock().instant().minus(ABANDONED_UPLOAD);
        for (Store.Staged upload : store.staged()) {
            if (upload.started().isBefore(abandoned) && !Tables.isInNestedTable(store, upload.path())) {
                store.abort(upload.path(), upload.id());
            }
        }
    }
}
