package io.varve.cdc.fold;

import io.varve.common.UserException;

/** The events do not say what the database holds. The message carries on a sentence after the table's name. */
public final class FoldException extends UserException {
    FoldException(String message) {
        super(message);
    }

    FoldException(String message, Throwable cause) {
        super(message, cause);
    }
}
