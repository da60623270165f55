package io.varve.cdc.mongo;

import io.varve.common.UserException;

/** A partial update cannot be applied with certainty. The message names the field, but never quotes a value. */
public final class PatchException extends UserException {
    PatchException(String cause) {
        super("A partial MongoDB update cannot be applied: " + cause + ". Set capture.mode=change_streams_update_full"
                + " on the Debezium connector, so that updates carry the whole document, and take a new snapshot of"
                + " the collection.");
    }
}
