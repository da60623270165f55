package io.varve.table.admin;

/**
 * Something that {@link Verify} saw.
 *
 * @param subject the file, range of offsets or version that it is about
 * @param message names the subject too
 */
public record Finding(Kind kind, String subject, String message) {

    /** A fault means that readers get wrong answers; the other kinds are only worth knowing. */
    public enum Kind {
        MISSING_FILE(true),
        WRONG_SIZE(true),
        DAMAGED_FILE(true),
        WRONG_ROW_COUNT(true),
        /** Named as Varve names its files, yet no commit added it, or one removed it. */
        UNCOMMITTED_FILE(true),
        OVERLAPPING_OFFSETS(true),
        /** Seen in the rows, where overlapping offsets are seen in the log. */
        DOUBLED_RECORDS(true),
        STUCK_VERSION(true),
        /** Written by something else, such as the sink that the table was adopted from. */
        FOREIGN_FILE(false),
        /** Loaded again because an operator went back. */
        RELOADED_OFFSETS(false),
        PENDING_VERSION(false);

        private final boolean fault;

        Kind(boolean fault) {
            this.fault = fault;
        }
    }

    public boolean isFault() {
        return kind.fault;
    }
}
