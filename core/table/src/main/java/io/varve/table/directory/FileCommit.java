package io.varve.table.directory;

import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.RequestedLayout;
import io.varve.table.file.StagedFile;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Commits staged files.
 *
 * <ol>
 *   <li>Write the change. A crash leaves it, and the staged files, to housekeeping.
 *   <li>Read the newest entry, and give up if the plan conflicts with it.
 *   <li>Publish the pending versions that the plan builds on.
 *   <li>Offer the next entry. If a rival has its version, go back to 2. If the result is unknown, the next attempt
 *       starts here, with the same entry. A crash after it lands leaves the version pending, for anyone to publish.
 * </ol>
 */
final class FileCommit implements Commit {
    private static final Logger LOG = LoggerFactory.getLogger(FileCommit.class);

    /** MinIO expires an upload after a day. Losing a batch costs a second read; committing a lost file needs a repair. */
    private static final Duration SHELF_LIFE = Duration.ofHours(20);

    /** What differs between an append and a rewrite. */
    interface Plan {
        FileChange change();

        /** Why the commit cannot follow {@code newest}, if it cannot. */
        Optional<String> conflict(LogEntry newest);

        boolean buildsOn(LogEntry.Pending pending);

        void apply(EntryBuilder draft);
    }

    private final DirectoryLog log;
    private final Publisher publisher;
    private final RequestedLayout requested;
    private final Plan plan;
    private final String changeId;
    private final long expiresAt;
    private boolean changeWritten;
    private @Nullable Proposal inDoubt;
    private @Nullable Outcome outcome;

    FileCommit(DirectoryLog log, Publisher publisher, RequestedLayout requested, Plan plan, List<StagedFile> files) {
        this.log = log;
        this.publisher = publisher;
        this.requested = requested;
        this.plan = plan;
        changeId = EntryBuilder.newId(log.surroundings());
        expiresAt =
                files.stream().mapToLong(FileStaging::startedAt).reduce(log.now(), Math::min) + SHELF_LIFE.toMillis();
    }

    @Override
    public Outcome attempt() {
        Outcome known = outcome;
        if (known == null) {
            known = decide();
            outcome = known;
        }
        return known;
    }

    private Outcome decide() {
        FileChange change = plan.change();
        if (!changeWritten) {
            log.writeChange(changeId, change);
            changeWritten = true;
        }
        if (inDoubt != null && log.now() > expiresAt) {
            fence(inDoubt.entry().version());
        }
        Backoff backoff = new Backoff(log.surroundings());
        while (true) {
            long readAt = log.now();
            Proposal proposal = inDoubt;
            if (proposal == null) {
                LogEntry newest = log.newest();
                Optional<String> conflict = log.now() > expiresAt
                        ? Optional.of(
                                "its files were staged over " + SHELF_LIFE.toHours() + " hours ago, and may expire")
                        : requested.conflict(newest.layout()).or(() -> plan.conflict(newest));
                if (conflict.isPresent()) {
                    return lost(conflict.get(), newest);
                }
                if (newest.pending().stream().anyMatch(plan::buildsOn)) {
                    publisher.publish(newest, plan::buildsOn);
                    continue;
                }
                EntryBuilder draft = new EntryBuilder(newest, log.surroundings());
                draft.change(changeId, change, change.spans().keySet());
                plan.apply(draft);
                proposal = new Proposal(log, draft.build(), readAt);
                inDoubt = proposal;
            }
            Proposal.Result result = proposal.put();
            if (result == Proposal.Result.LANDED) {
                return new Landed(proposal.entry().version(), proposal.entry().state());
            }
            if (result == Proposal.Result.PRUNED) {
                return lost("it was away until version " + proposal.entry().version() + " was pruned", log.newest());
            }
            inDoubt = null;
            backoff.afterTryFrom(readAt);
        }
    }

    /** Fills a free version with an empty entry, so that a put which is still on its way can no longer land there. */
    private void fence(long version) {
        long readAt = log.now();
        LogEntry newest = log.newest();
        if (newest.version() < version) {
            new Proposal(log, new EntryBuilder(newest, log.surroundings()).build(), readAt).put();
        }
    }

    private Outcome lost(String reason, LogEntry newest) {
        try {
            log.store().delete(DirectoryLog.changePath(changeId));
        } catch (StoreException e) {
            LOG.debug("Left the change of a lost commit for housekeeping", e);
        }
        return new Lost(reason, newest.state());
    }
}
