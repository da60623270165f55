package io.varve.table;

/** A committed file is neither staged nor in place, so its version can be undone but never published. */
public final class ExpiredFileException extends TableException {
    public ExpiredFileException(String tableUrl, long version, String path) {
        super("Version " + version + " of " + tableUrl + " cannot be published: " + path
                + " is neither staged nor in place. The store has probably expired the upload. Run `varve repair "
                + tableUrl + " --undo`, which takes the version back so that its records are loaded again.");
    }
}
