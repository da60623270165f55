package io.varve.upsert.index;

import java.io.IOException;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** A file of the index is missing or does not match its checksums. Its keys can be read from the table again. */
final class DamagedRunException extends IOException {
    private final transient Path file;

    DamagedRunException(Path file, @Nullable Throwable cause) {
        super(file + " is missing or damaged", cause);
        this.file = file;
    }

    Path file() {
        return file;
    }
}
