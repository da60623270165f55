package io.varve.spark.data;

import io.varve.common.Causes;
import io.varve.formats.DamagedFileException;
import io.varve.formats.UnsupportedFileException;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.file.DataFile;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A data file cannot be read, and trying again will not help. */
public final class UnreadableFileException extends RuntimeException {
    private final boolean gone;

    private UnreadableFileException(String message, boolean gone, @Nullable Throwable cause) {
        super(message, cause);
        this.gone = gone;
    }

    /**
     * Finds out why reading a file failed. Its decoder may wrap the store's errors, and may fail in any way at all on
     * damaged bytes.
     */
    public static RuntimeException explain(Store store, DataFile file, Exception failure) {
        Optional<UnreadableFileException> known = Causes.find(failure, UnreadableFileException.class);
        if (known.isPresent()) {
            return known.get();
        }
        if (store.stat(file.path()).isEmpty()) {
            return new UnreadableFileException(
                    store.url() + "/" + file.path() + " is gone: another job has replaced it. Run this one again.",
                    true,
                    null);
        }
        Optional<StoreException> refusal = Causes.find(failure, StoreException.class);
        if (refusal.isPresent()) {
            return refusal.get();
        }
        if (failure instanceof UnsupportedFileException && failure.getCause() != null) {
            return new UnreadableFileException(
                    "Varve cannot read " + store.url() + "/" + file.path() + ": "
                            + failure.getCause().getMessage()
                            + ". Rewrite it with the program that wrote it, or move it out of the table.",
                    false,
                    failure);
        }
        Throwable fault = failure instanceof DamagedFileException ? failure.getCause() : null;
        fault = fault == null ? failure : fault;
        return damaged(store, file, Objects.requireNonNullElse(fault.getMessage(), fault.toString()), failure);
    }

    public static UnreadableFileException damaged(Store store, DataFile file, String fault, @Nullable Throwable cause) {
        return new UnreadableFileException(
                store.url() + "/" + file.path() + " is damaged, or does not belong to the table (" + fault
                        + "). Restore it, or move it out of the table.",
                false,
                cause);
    }

    /** Whether a job's failure comes down to a file that another job has replaced. */
    public static boolean isAboutGoneFile(Throwable failure) {
        return Causes.find(failure, UnreadableFileException.class)
                .filter(UnreadableFileException::isGone)
                .isPresent();
    }

    /** Whether the file is no longer there, which is no fault of the table. */
    public boolean isGone() {
        return gone;
    }
}
