package io.varve.table.log;

import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.TableState;
import java.util.Optional;

/** The content of one commit, offered for one version of the log. */
public interface Proposal {
    /**
     * Writes it unless another commit has its version. After a {@link StoreException} the result is unknown, and this
     * is called again until it is known.
     *
     * @return empty if another commit has the version, so that this one can never land
     */
    Optional<Commit.Outcome> put();

    /** Writes nothing, since the outcome is known already. */
    static Proposal decided(Commit.Outcome outcome) {
        return () -> Optional.of(outcome);
    }

    /** For a commit that would change nothing in a state. */
    static Proposal unchanged(TableState state) {
        return decided(new Commit.Landed(state.version(), state));
    }
}
