package io.varve.spark.data;

import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.file.FileNames;
import java.io.Serializable;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;

/**
 * Marks the names of the files that one job stages. A task attempt that dies, or loses to its speculative twin, tells
 * the driver nothing of its files; the mark lets the driver find them without touching any other writer's.
 */
public record RunTag(String text) implements Serializable {
    public static RunTag create() {
        return new RunTag(
                HexFormat.of().toHexDigits(TableAddress.tableContext().random().nextInt()));
    }

    /** The name, less its suffix, of the nth file that a task stages under a name of {@link FileNames}. */
    public String name(String stem, int n) {
        return String.format(Locale.ROOT, "%s-%s-%05d", stem, text, n);
    }

    /**
     * Discards the job's files that are still staged. Call it only when each of the job's commits is known to be lost
     * or published.
     */
    public void sweep(Store store) {
        abort(store, Commits.retrying(store::staged));
    }

    /** Runs a step that only stages files. If it fails, the tasks that had succeeded leave nothing behind. */
    public <T> T sweepingOnFailure(Store store, Supplier<T> staging) {
        try {
            return staging.get();
        } catch (Exception failure) {
            // Spark throws checked exceptions that its methods do not declare.
            try {
                abort(store, store.staged());
            } catch (StoreException alsoAway) {
                failure.addSuppressed(alsoAway);
            }
            throw failure;
        }
    }

    private void abort(Store store, List<Store.Staged> staged) {
        for (Store.Staged file : staged) {
            if (file.path().contains("-" + text + "-")) {
                store.abort(file.path(), file.id());
            }
        }
    }
}
