package io.varve.table;

import java.time.Instant;
import java.util.List;
import java.util.function.Predicate;

/**
 * The second step of a commit, in a format whose readers list directories: a commit that has landed in the log is
 * pending until its files are put in place, which is called publishing. Such a format's {@link Table} implements this
 * too. In every other format a commit is visible as it lands, and {@link #of} stands in.
 */
public interface PendingCommits {
    /** A committed version whose files readers may not see yet. */
    record Pending(long version, Instant time) {}

    static PendingCommits of(Table table) {
        return table instanceof PendingCommits own ? own : new NoPendingCommits(table);
    }

    /** The versions that a state does not know to be published, oldest first. */
    List<Pending> at(TableState state);

    /**
     * Shows readers the pending versions that {@code which} picks.
     *
     * @return the newest state, in which none of the versions picked at the start is pending
     * @throws ExpiredFileException if the store has expired a staged file; the other versions are published
     */
    TableState publish(Predicate<Pending> which);

    /**
     * Like {@link Table#snapshot}, but publishes nothing, so it works with read-only credentials and on a stuck table.
     * Files that a pending version adds are listed though they may not be in place, and those that it removes are not.
     */
    Snapshot preview(String directory);

    /**
     * Takes back a pending version that can never be published: its files go, and the offsets that it moved are set
     * back, with a pending seek. {@link Table#changes} leaves out both versions from a range that has both.
     *
     * @throws TableException if the version is not pending, or has lost no file
     */
    TableState undo(long version);
}
