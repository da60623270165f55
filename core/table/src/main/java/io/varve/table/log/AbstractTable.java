package io.varve.table.log;

import io.varve.store.Store;
import io.varve.table.Capability;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.Requests;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.TableFormat;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.StagedFile;
import io.varve.table.layout.Partitioning;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The part of a {@link Table} that is the same in every format: creating, updating and committing, through one
 * {@link CommitLoop} and one set of conflict rules. A format supplies the reading of its log, and its proposals.
 *
 * @param <V> a version of the format's log
 */
public abstract class AbstractTable<V> implements Table {
    private static final Logger LOG = LoggerFactory.getLogger(AbstractTable.class);

    private final TableFormat format;
    private final Store store;
    private final TableContext context;
    private final Turns turns;

    /**
     * The layout that {@link #create} was given. A table with no rows can take another at any time, and a writer that
     * still has the earlier config must then neither add its files nor set the layout back.
     */
    private volatile @Nullable Layout createdWith;

    protected AbstractTable(TableFormat format, Store store, TableContext context) {
        this.format = format;
        this.store = store;
        this.context = context;
        this.turns = new Turns(context);
    }

    /** Reads the newest version; empty if there is no log. */
    protected abstract Optional<V> find();

    protected abstract TableState stateOf(V version);

    /** Writes the log's first version, unless another writer has. */
    protected abstract void start(TableState first);

    /** Whether a version has files that a change of layout would leave in the wrong place. */
    protected abstract boolean hasFiles(V version);

    /**
     * The commit that leads from a version to the next state, and touches no file.
     *
     * @param startedAt a time before {@code base} was found to be the newest
     */
    protected abstract Proposal propose(V base, StateBuilder next, long startedAt);

    protected abstract FileCommitter<V> committer(CommitRequest request);

    /** The layout that a writer with a config follows in a table. A format may let other engines change it. */
    protected Layout followed(Layout configured, TableState state) {
        return configured;
    }

    /** Removes a staged file from the store. */
    protected abstract void delete(StagedFile file);

    @Override
    public final TableFormat format() {
        return format;
    }

    @Override
    public final Store store() {
        return store;
    }

    protected final TableContext context() {
        return context;
    }

    protected final V newest() {
        return find().orElseThrow(() -> TableException.noLog(this));
    }

    @Override
    public final Optional<TableState> state() {
        return find().map(this::stateOf);
    }

    @Override
    public final TableState create(Layout layout) {
        requireSupported(layout);
        TableState state = state().orElseGet(() -> {
            start(StateBuilder.first(layout, context));
            return stateOf(newest());
        });
        if (mayTake(layout, state)) {
            state = change((base, next) -> {
                if (mayTake(layout, stateOf(base)) && !hasFiles(base)) {
                    next.replaceLayout(layout);
                }
            });
        }
        state.layout().requireSame(followed(layout, state), this);
        createdWith = layout;
        return state;
    }

    private boolean mayTake(Layout layout, TableState state) {
        return !followed(layout, state).equals(state.layout()) && !layout.equals(createdWith) && state.neverHadRows();
    }

    private void requireSupported(Layout layout) {
        String table = "The " + format.displayName() + " table " + store.url();
        if (!format.supports(Capability.ALL_FILE_FORMATS)
                && !layout.fileFormat().equals("parquet")) {
            throw new TableException(table + " cannot hold " + layout.fileFormat()
                    + " files. Set file.format=parquet, or table.format=" + Tables.DEFAULT_FORMAT + ".");
        } else if (!format.supports(Capability.UNNAMED_DIRECTORIES)
                && !Partitioning.of(layout).isHiveStyle()) {
            throw new TableException(
                    table + " needs directories of the form name=value, which partition.by='" + layout.partitionBy()
                            + "' does not give. Write NAME= before each level that has no name, and remove any tombstones(...).");
        } else if (layout.upserts() && !format.supports(Capability.ROW_DELETES)) {
            throw new TableException(table + " cannot delete rows, which write.mode=upsert needs. Set table.format to "
                    + Tables.namesSupporting(Capability.ROW_DELETES)
                    + ".");
        }
    }

    @Override
    public void checkSchema(@Nullable Schema current, Schema merged) {
        StoredSchema.textOf(merged);
    }

    @Override
    public final TableState update(Function<TableState, Update> plan) {
        return change((base, next) -> {
            TableState state = stateOf(base);
            state.layout().requireSame(expectedLayout(state), this);
            next.apply(plan.apply(state));
        });
    }

    private TableState change(BiConsumer<V, StateBuilder> edit) {
        return CommitLoop.untilLanded(context, startedAt -> {
            V base = newest();
            StateBuilder next = new StateBuilder(stateOf(base), context);
            edit.accept(base, next);
            return next.changesNothing() ? Proposal.unchanged(stateOf(base)) : propose(base, next, startedAt);
        });
    }

    private Layout expectedLayout(TableState state) {
        Layout configured = createdWith;
        return configured == null ? state.layout() : followed(configured, state);
    }

    @Override
    public final void discard(Collection<StagedFile> files) {
        try {
            Requests.forEach(context.requests(), List.copyOf(files), this::delete);
        } catch (RuntimeException e) {
            LOG.warn(
                    "Cannot delete uncommitted files of {}, so a later clean-up will: {}", store.url(), e.getMessage());
        }
    }

    @Override
    public final Commit commit(CommitRequest request) {
        return new CommitLoop(context, turns, new FilePlanner(request, committer(request)));
    }

    /** Plans a commit of files. A crash at any point before it lands leaves only files that no reader sees. */
    private final class FilePlanner implements CommitLoop.Planner {
        private final CommitRequest request;
        private final FileCommitter<V> committer;
        private long baseVersion;

        FilePlanner(CommitRequest request, FileCommitter<V> committer) {
            this.request = request;
            this.committer = committer;
        }

        @Override
        public Optional<Proposal> plan(long startedAt) {
            committer.prepare();
            V base = newest();
            TableState state = stateOf(base);
            Optional<String> conflict = layoutConflict(state)
                    .or(committer::expiry)
                    .or(() -> request.conflict(state))
                    .or(() -> committer.conflict(base));
            if (conflict.isPresent()) {
                committer.abandon();
                return Optional.of(Proposal.decided(new Commit.Lost(conflict.get(), state)));
            }
            if (!request.rowDeletes().isEmpty() && !state.layout().upserts()) {
                throw new IllegalArgumentException(
                        store.url() + " is not an upsert table, so its rows cannot be deleted");
            }
            baseVersion = state.version();
            StateBuilder next = new StateBuilder(state, context);
            next.apply(request);
            return committer.propose(base, next, startedAt);
        }

        private Optional<String> layoutConflict(TableState state) {
            return state.layout().equals(expectedLayout(state))
                    ? Optional.empty()
                    : Optional.of("another writer has changed the table to "
                            + state.layout().describe(format));
        }

        /** If the files have expired, an empty commit takes the version, so that a put on its way cannot land there. */
        @Override
        public void beforeRetry() {
            if (committer.expiry().isPresent()) {
                long startedAt = context.clock().millis();
                V base = newest();
                if (stateOf(base).version() == baseVersion) {
                    propose(base, new StateBuilder(stateOf(base), context), startedAt)
                            .put();
                }
            }
        }

        @Override
        public void abandon() {
            committer.abandon();
            discard(request.added());
        }
    }
}
