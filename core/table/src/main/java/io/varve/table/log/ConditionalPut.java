package io.varve.table.log;

import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.Commit;
import java.time.Clock;
import java.time.Duration;
import java.util.Arrays;
import java.util.Optional;

/**
 * A proposal for a log whose versions are files, each written only if its name is free.
 *
 * <p>A put that was refused or that failed proves nothing: the name may have been taken by the client's own first try,
 * and a request that timed out may still arrive. Only the file that stands at the version settles it. While none does,
 * the same bytes are offered again. They must hold a random id, to tell them from another writer's.
 *
 * <p>A put that succeeded proves nothing either if the writer was away so long that the version was written and cleaned
 * up meanwhile, which made its name free again.
 */
public abstract class ConditionalPut implements Proposal {
    /** Far more than a try takes, and far less than the age at which a log's versions are cleaned up. */
    private static final long LONG_ABSENCE_MS = Duration.ofHours(1).toMillis();

    private final Store store;
    private final Clock clock;
    private final String path;
    private final byte[] content;
    private final long startedAt;
    private boolean sent;

    /** {@code startedAt} is a time before the version's predecessor was found to be the newest. */
    protected ConditionalPut(Store store, Clock clock, String path, byte[] content, long startedAt) {
        this.store = store;
        this.clock = clock;
        this.path = path;
        this.content = content;
        this.startedAt = startedAt;
    }

    /** Reads the log, and says whether it has reached this version. */
    protected abstract boolean isReached();

    /** Whether clean-up has passed this version, so that no reader looks at a file of its name. */
    protected abstract boolean isCleanedUp();

    /** Takes note that the commit is in the log. */
    protected abstract Commit.Outcome landed();

    /** Decides the commit when the log has passed its version, and no longer has the file that would settle it. */
    protected abstract Commit.Outcome afterCleanUp();

    @Override
    public final Optional<Commit.Outcome> put() {
        return switch (send()) {
            case OURS -> Optional.of(isTooLate() ? afterCleanUp() : landed());
            case ANOTHERS -> isTooLate() ? Optional.of(afterCleanUp()) : Optional.empty();
            case GONE -> Optional.of(afterCleanUp());
            case FREE ->
                throw new StoreException(
                        "The store refused " + store.url() + "/" + path + " as taken, but does not show it yet",
                        true,
                        null);
        };
    }

    private PutResult send() {
        PutResult before = sent ? lookUp() : PutResult.FREE;
        if (before != PutResult.FREE) {
            return before;
        }
        sent = true;
        boolean created;
        try {
            created = store.create(path, content);
        } catch (StoreException e) {
            return readBack().orElseThrow(() -> e);
        }
        return created ? PutResult.OURS : lookUp();
    }

    private PutResult lookUp() {
        return readBack().orElseGet(() -> isReached() ? readBack().orElse(PutResult.GONE) : PutResult.FREE);
    }

    private Optional<PutResult> readBack() {
        return store.read(path).map(found -> Arrays.equals(found, content) ? PutResult.OURS : PutResult.ANOTHERS);
    }

    private boolean isTooLate() {
        return clock.millis() - startedAt > LONG_ABSENCE_MS && isCleanedUp();
    }

    /** What stands at the version. */
    private enum PutResult {
        OURS,
        ANOTHERS,
        GONE,
        FREE
    }
}
