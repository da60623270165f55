package io.varve.formats;

import java.io.IOException;

/** A file may well be sound, but it uses a feature that Varve cannot read. The message names the feature. */
public final class UnsupportedFileException extends IOException {
    /** @param feature what the file has, as a clause: "it is encrypted" */
    public UnsupportedFileException(String feature) {
        super(feature);
    }

    UnsupportedFileException(String file, UnsupportedFileException cause) {
        super("Varve cannot read " + file + ": " + cause.getMessage(), cause);
    }
}
