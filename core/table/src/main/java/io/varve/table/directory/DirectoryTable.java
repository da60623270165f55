package io.varve.table.directory;

import io.varve.store.Store;
import io.varve.store.StorePaths;
import io.varve.table.Append;
import io.varve.table.Commit;
import io.varve.table.Layout;
import io.varve.table.RequestedLayout;
import io.varve.table.Requests;
import io.varve.table.Rewrite;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A table whose files are those that its directory lists. Each step of the protocol has its own class. */
final class DirectoryTable implements Table {
    private static final Logger LOG = LoggerFactory.getLogger(DirectoryTable.class);

    private final RequestedLayout requested = new RequestedLayout();
    private final DirectoryLog log;
    private final Publisher publisher;
    private final History history;
    private final Removals removals;
    private final Snapshots snapshots;

    DirectoryTable(DirectoryLog log) {
        this.log = log;
        publisher = new Publisher(log);
        history = new History(log);
        removals = new Removals(log);
        snapshots = new Snapshots(log, publisher, history);
    }

    @Override
    public Store store() {
        return log.store();
    }

    @Override
    public String id() {
        return log.entry(0).id();
    }

    @Override
    public Optional<TableState> state() {
        return log.find().map(LogEntry::state);
    }

    @Override
    public TableState create(Layout layout) {
        long readAt = log.now();
        LogEntry newest = log.find().orElseGet(() -> {
            new Proposal(log, EntryBuilder.first(layout, log.surroundings()), readAt).put();
            return log.newest();
        });
        if (requested.replaces(newest.state(), layout)) {
            newest = log.amend(draft -> {
                if (requested.replaces(draft.base().state(), layout)
                        && preview("").files().stream().noneMatch(file -> FileNames.isOurs(file.path()))) {
                    draft.replaceLayout(layout);
                }
            });
        }
        return requested.grant(newest.state(), layout, store().url());
    }

    @Override
    public TableState update(Function<TableState, Update> plan) {
        return log.amend(draft ->
                        draft.apply(plan.apply(requested.require(draft.base().state(), store().url()))))
                .state();
    }

    @Override
    public Staging stage(String directory, String name) {
        return new FileStaging(log, StorePaths.join(StorePaths.join("", directory), name));
    }

    @Override
    public void discard(Collection<StagedFile> files) {
        try {
            Requests.forEach(
                    log.surroundings().requests(),
                    List.copyOf(files),
                    file -> store().abort(file.path(), FileStaging.storeHandle(file)));
        } catch (RuntimeException e) {
            LOG.warn("Left staged files of {} for housekeeping: {}", store().url(), e.getMessage());
        }
    }

    @Override
    public Commit append(Append append) {
        return new FileCommit(log, publisher, requested, new AppendPlan(append), append.files());
    }

    @Override
    public Commit rewrite(Rewrite rewrite) {
        return new FileCommit(log, publisher, requested, new RewritePlan(rewrite, removals), rewrite.outputs());
    }

    @Override
    public TableState publish(Predicate<TableState.Pending> which) {
        return publisher
                .publish(log.newest(), pending -> which.test(pending.summary()))
                .state();
    }

    @Override
    public Snapshot snapshot(String directory) {
        return snapshots.published(directory);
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
    public List<TableChange> changes(long after, long last) {
        LogEntry newest = log.newest();
        return history.between(after, Math.min(last, newest.version()), newest);
    }

    @Override
    public long oldestVersion() {
        return log.newest().oldest();
    }

    @Override
    public void housekeep() {
        new LogCleaner(log).run();
    }
}
