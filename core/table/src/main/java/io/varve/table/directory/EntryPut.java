package io.varve.table.directory;

import io.varve.table.Commit;
import io.varve.table.log.ConditionalPut;

/** One entry, offered for its version. One that lands below the oldest version does no harm, since nobody reads it. */
final class EntryPut extends ConditionalPut {
    private final DirectoryLog log;
    private final LogEntry entry;

    EntryPut(DirectoryLog log, LogEntry entry, long startedAt) {
        super(
                log.store(),
                log.context().clock(),
                DirectoryLog.entryPath(entry.version()),
                EntryJson.write(entry),
                startedAt);
        this.log = log;
        this.entry = entry;
    }

    @Override
    protected boolean isReached() {
        return log.find().map(LogEntry::version).orElse(-1L) >= entry.version();
    }

    @Override
    protected boolean isCleanedUp() {
        return entry.version() > 0 && entry.version() < log.newest().oldest();
    }

    @Override
    protected Commit.Outcome landed() {
        log.remember(entry);
        return new Commit.Landed(entry.version(), entry.state());
    }

    /** If this entry had the version, its files were published before it was pruned, and discarding them does nothing. */
    @Override
    protected Commit.Outcome afterCleanUp() {
        if (!isCleanedUp()) {
            throw log.missing(DirectoryLog.entryPath(entry.version()));
        }
        return new Commit.Lost(
                "the writer was stalled for so long that version " + entry.version() + " was pruned",
                log.newest().state());
    }
}
