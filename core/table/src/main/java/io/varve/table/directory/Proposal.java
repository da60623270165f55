package io.varve.table.directory;

import io.varve.store.StoreException;
import java.time.Duration;
import java.util.Optional;

/**
 * One entry, offered for one version.
 *
 * <p>A put that was refused or that failed proves nothing: the name may have been taken by the client's own first try,
 * and a request that timed out may still arrive. Only the entry that stands at the version settles it. While none does,
 * the same bytes are offered again.
 *
 * <p>A put that succeeded proves nothing either if the writer was away so long that the version was written and pruned
 * meanwhile. Such an entry does no harm, since only the newest entry says what to publish, but it has not landed.
 */
final class Proposal {
    /** Far less than the age at which entries are pruned, and far more than a try takes. */
    private static final long LONG_ABSENCE_MS = Duration.ofHours(1).toMillis();

    enum Result {
        LANDED,
        /** Another entry has the version. */
        TAKEN,
        /** The version is pruned. If this entry had it, its files were published before that. */
        PRUNED
    }

    private final DirectoryLog log;
    private final LogEntry entry;
    private final long readAt;
    private boolean sent;

    /** {@code readAt} is a time before the entry's predecessor was found to be the newest. */
    Proposal(DirectoryLog log, LogEntry entry, long readAt) {
        this.log = log;
        this.entry = entry;
        this.readAt = readAt;
    }

    LogEntry entry() {
        return entry;
    }

    /** After a {@link StoreException} the result is unknown, and this may be called again. */
    Result put() {
        Optional<Result> result = sent ? lookUp() : Optional.empty();
        if (result.isPresent()) {
            return result.get();
        }
        sent = true;
        boolean created;
        try {
            created = log.store().create(DirectoryLog.entryPath(entry.version()), EntryJson.write(entry));
        } catch (StoreException e) {
            return readBack().orElseThrow(() -> e);
        }
        if (created) {
            return settle(true);
        }
        return lookUp().orElseThrow(() -> new StoreException(
                "The store refused " + log.store().url() + "/" + DirectoryLog.entryPath(entry.version())
                        + " as taken, but does not show it yet",
                true,
                null));
    }

    /** Empty if the version is still free. */
    private Optional<Result> lookUp() {
        Optional<Result> result = readBack();
        if (result.isPresent() || log.find().map(LogEntry::version).orElse(-1L) < entry.version()) {
            return result;
        }
        result = readBack();
        if (result.isEmpty() && !isPruned()) {
            throw log.missing(DirectoryLog.entryPath(entry.version()));
        }
        return result.or(() -> Optional.of(Result.PRUNED));
    }

    private Optional<Result> readBack() {
        return log.read(entry.version()).map(found -> settle(found.id().equals(entry.id())));
    }

    private Result settle(boolean ours) {
        if (log.now() - readAt > LONG_ABSENCE_MS && isPruned()) {
            return Result.PRUNED;
        }
        if (!ours) {
            return Result.TAKEN;
        }
        log.remember(entry);
        return Result.LANDED;
    }

    private boolean isPruned() {
        return entry.version() > 0 && entry.version() < log.newest().oldest();
    }
}
