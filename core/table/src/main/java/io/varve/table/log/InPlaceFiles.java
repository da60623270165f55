package io.varve.table.log;

import io.varve.store.Store;
import io.varve.table.Requests;
import io.varve.table.TableContext;
import io.varve.table.Tables;
import io.varve.table.file.StagedFile;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/** What formats share whose files are put in place before their commit, where another engine's clean-up can see them. */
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
