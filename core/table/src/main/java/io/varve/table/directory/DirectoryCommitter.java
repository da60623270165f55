package io.varve.table.directory;

import io.varve.store.StoreException;
import io.varve.table.CommitRequest;
import io.varve.table.file.StagedFile;
import io.varve.table.log.FileCommitter;
import io.varve.table.log.Proposal;
import io.varve.table.log.StateBuilder;
import java.time.Duration;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The directory format's part in a commit of files.
 *
 * <ol>
 *   <li>Write the change, once. A crash leaves it, and the staged files, to clean-up.
 *   <li>Publish the pending versions that the commit builds on.
 *   <li>Propose the entry. A crash after it lands leaves the version pending, for anyone to publish.
 * </ol>
 */
final class DirectoryCommitter implements FileCommitter<LogEntry> {
    private static final Logger LOG = LoggerFactory.getLogger(DirectoryCommitter.class);

    /** MinIO expires an upload after a day. Losing a batch costs a second read; committing a lost file needs a repair. */
    private static final Duration MAX_UPLOAD_AGE = Duration.ofHours(20);

    private final DirectoryLog log;
    private final Publisher publisher;
    private final Removals removals;
    private final CommitRequest request;
    private final FileChange change;
    private final String changeId;
    private final long expiresAt;
    private boolean changeWritten;

    DirectoryCommitter(DirectoryLog log, Publisher publisher, Removals removals, CommitRequest request) {
        this.log = log;
        this.publisher = publisher;
        this.removals = removals;
        this.request = request;
        change = FileChange.of(request);
        changeId = log.context().newId();
        expiresAt = request.added().stream().mapToLong(StagedFile::stagedAt).reduce(log.now(), Math::min)
                + MAX_UPLOAD_AGE.toMillis();
    }

    @Override
    public void prepare() {
        if (!changeWritten) {
            log.writeChange(changeId, change);
            changeWritten = true;
        }
    }

    @Override
    public Optional<String> expiry() {
        return log.now() > expiresAt
                ? Optional.of("its files were staged over " + MAX_UPLOAD_AGE.toHours() + " hours ago, and may expire")
                : Optional.empty();
    }

    @Override
    public Optional<String> conflict(LogEntry base) {
        return change.removed().isEmpty()
                ? Optional.empty()
                : removals.conflict(request.removed().readVersion(), base, change.removed());
    }

    @Override
    public Optional<Proposal> propose(LogEntry base, StateBuilder next, long startedAt) {
        if (base.pending().stream().anyMatch(this::buildsOn)) {
            publisher.publish(base, this::buildsOn);
            return Optional.empty();
        }
        EntryBuilder entry = new EntryBuilder(base, next);
        entry.change(changeId, change, change.offsets().keySet());
        return Optional.of(new EntryPut(log, entry.build(log.context().newId()), startedAt));
    }

    /**
     * Only the last commit of a source partition can be undone, so none may follow one that could still need it. A file
     * must be in place before it is removed, or its own publisher would put it there afterwards. And a commit that goes
     * on from another's properties must not outlive an undo of that one.
     */
    private boolean buildsOn(LogEntry.PendingChange pending) {
        return pending.sources().stream().anyMatch(change.offsets()::containsKey)
                || pending.version() <= request.removed().readVersion()
                || (!request.requires().isEmpty() && pending.sources().isEmpty());
    }

    @Override
    public void abandon() {
        try {
            log.store().delete(DirectoryLog.changePath(changeId));
        } catch (StoreException e) {
            LOG.debug("Left the change of a lost commit for clean-up", e);
        }
    }
}
