package io.varve.table.directory;

import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.Reclaimed;
import io.varve.table.Snapshot;
import io.varve.table.TableChange;
import io.varve.table.TableFormat;
import io.varve.table.TableState;
import io.varve.table.file.FileNames;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.log.AbstractTable;
import io.varve.table.log.FileCommitter;
import io.varve.table.log.Proposal;
import io.varve.table.log.StateBuilder;
import io.varve.table.log.UploadStaging;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;

/** A table whose files are those that its directory lists. Each step of the protocol has its own class. */
final class DirectoryTable extends AbstractTable<LogEntry> implements PendingCommits {
    private final DirectoryLog log;
    private final Publisher publisher;
    private final History history;
    private final Removals removals;
    private final Snapshots snapshots;

    DirectoryTable(TableFormat format, DirectoryLog log) {
        super(format, log.store(), log.context());
        this.log = log;
        publisher = new Publisher(log);
        history = new History(log);
        removals = new Removals(log);
        snapshots = new Snapshots(log, publisher, history);
    }

    @Override
    public String id() {
        return log.entry(0).id();
    }

    @Override
    public Staging stage(PartitionValues partition, String name) {
        return UploadStaging.hidden(store(), partition, name, context().clock());
    }

    @Override
    public Snapshot snapshot(String directory) {
        return snapshots.published(directory);
    }

    @Override
    public List<TableChange> changes(long after, long last) {
        LogEntry newest = log.newest();
        return history.between(after, Math.min(last, newest.version()), newest);
    }

    @Override
    public long oldestVersion() {
        return log.newest().oldest();
    }

    @Override
    public void cleanUp() {
        new LogCleaner(log).run();
    }

    /** Replaced files are deleted as their commit is published, so all that an old version keeps is its log entry. */
    @Override
    public Reclaimed expireHistory(Instant before, boolean dryRun) {
        return new LogCleaner(log).pruneEntries(before, dryRun);
    }

    /** A file that is in place is part of the table, so only staged files can be unreferenced. */
    @Override
    public Reclaimed removeUnreferencedFiles(Instant before, boolean dryRun) {
        return new LogCleaner(log).discardUploads(before, dryRun);
    }

    @Override
    public List<Pending> at(TableState state) {
        return state.isFullyVisible()
                ? List.of()
                : log.recent(state.version()).pending().stream()
                        .map(LogEntry.PendingChange::summary)
                        .toList();
    }

    @Override
    public TableState publish(Predicate<Pending> which) {
        return publisher
                .publish(log.newest(), pending -> which.test(pending.summary()))
                .state();
    }

    @Override
    public Snapshot preview(String directory) {
        return snapshots.preview(directory);
    }

    @Override
    public TableState undo(long version) {
        return new Undo(log, publisher).run(version).state();
    }

    @Override
    protected Optional<LogEntry> find() {
        return log.find();
    }

    @Override
    protected TableState stateOf(LogEntry entry) {
        return entry.state();
    }

    @Override
    protected void start(TableState first) {
        new EntryPut(log, new LogEntry(first, context().newId(), null, List.of(), -1, 0), log.now()).put();
    }

    @Override
    protected boolean hasFiles(LogEntry entry) {
        return preview("").files().stream().anyMatch(file -> FileNames.isOurs(file.path()));
    }

    @Override
    protected Proposal propose(LogEntry base, StateBuilder next, long startedAt) {
        return new EntryPut(log, new EntryBuilder(base, next).build(context().newId()), startedAt);
    }

    @Override
    protected FileCommitter<LogEntry> committer(CommitRequest request) {
        return new DirectoryCommitter(log, publisher, removals, request);
    }

    @Override
    protected void delete(StagedFile file) {
        store().abort(file.path(), file.handle());
    }
}
