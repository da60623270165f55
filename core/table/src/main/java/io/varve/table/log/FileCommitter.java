package io.varve.table.log;

import io.varve.table.CommitRequest;
import java.util.Optional;

/**
 * A format's part in one {@link CommitRequest}. The offsets, the required properties and the layout are checked for it.
 *
 * @param <V> a version of the format's log
 */
public interface FileCommitter<V> {
    /** Writes what all of the commit's proposals share. It is called before each reading of the log. */
    default void prepare() {}

    /** Why the staged files can no longer be committed, if so. */
    Optional<String> expiry();

    /** Why the request's removed files cannot be removed from a version, if they cannot. */
    Optional<String> conflict(V base);

    /**
     * The commit that leads from a version to the next state. Empty if the log must be read again first.
     *
     * @param startedAt a time before {@code base} was found to be the newest
     */
    Optional<Proposal> propose(V base, StateBuilder next, long startedAt);

    /** Deletes what {@link #prepare} wrote, since the commit will never land. It must not throw. */
    default void abandon() {}
}
