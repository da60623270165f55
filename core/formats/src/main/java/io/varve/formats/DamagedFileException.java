package io.varve.formats;

import java.io.IOException;

/** A file's bytes were read, but are not what its format or its table's schema says they must be. */
public final class DamagedFileException extends IOException {
    DamagedFileException(String file, Exception cause) {
        super(file + " is damaged, or is not a file of this table: " + reason(cause), cause);
    }

    private static String reason(Exception cause) {
        return cause instanceof IndexOutOfBoundsException || cause.getMessage() == null
                ? "it holds a value that runs past its end (" + cause + ")"
                : cause.getMessage();
    }
}
