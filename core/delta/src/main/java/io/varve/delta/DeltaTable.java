package io.varve.delta;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.delta.log.Action;
import io.varve.delta.log.CommitCopies;
import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeltaLog;
import io.varve.delta.log.DeltaSnapshot;
import io.varve.delta.log.Features;
import io.varve.delta.log.FileCleaner;
import io.varve.delta.log.LiveFiles;
import io.varve.delta.log.LogListing;
import io.varve.delta.log.LogMaintenance;
import io.varve.delta.log.OverwriteCheck;
import io.varve.delta.schema.DeltaSchema;
import io.varve.store.Store;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Reclaimed;
import io.varve.table.Snapshot;
import io.varve.table.TableChange;
import io.varve.table.TableContext;
import io.varve.table.TableFormat;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import io.varve.table.log.AbstractTable;
import io.varve.table.log.ConditionalPut;
import io.varve.table.log.FileCommitter;
import io.varve.table.log.InPlaceFiles;
import io.varve.table.log.Proposal;
import io.varve.table.log.RowDeletes;
import io.varve.table.log.StateBuilder;
import io.varve.table.log.UploadStaging;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** A table whose files are those that its Delta log names. A commit is visible as it lands. */
final class DeltaTable extends AbstractTable<DeltaVersion> {
    private final boolean widen;
    private final DeltaLog log;
    private final LogMaintenance maintenance;
    private final FileCleaner cleaner;
    private final CommitCopies copies;
    private final StateReader states;
    private final ForeignCommits foreign;
    private final DeletionVectors vectors;

    // Both only save work: any thread's value is as good as another's.
    private volatile @Nullable DeltaVersion lastRead;
    private volatile LiveFiles files = LiveFiles.UNREAD;

    DeltaTable(TableFormat format, Store store, TableContext context, boolean widen, int checkpointInterval) {
        super(format, store, context);
        this.widen = widen;
        this.log = new DeltaLog(store, context);
        this.maintenance = new LogMaintenance(store, log, context, checkpointInterval);
        this.cleaner = new FileCleaner(store, log, context);
        this.copies = new CommitCopies(store, context);
        this.states = new StateReader(store.url(), log, copies);
        this.foreign = new ForeignCommits(log, store.url());
        this.vectors = new DeletionVectors(store, context, this::discard);
    }

    @Override
    public String id() {
        return newest().head().metadata().path("id").asText();
    }

    @Override
    public void checkSchema(@Nullable Schema current, Schema merged) {
        super.checkSchema(current, merged);
        DeltaVersion known = lastRead;
        DeltaSchema.check(
                known == null ? Partitioning.parse("", "UTC") : known.partitioning(),
                current,
                merged,
                widen || (known != null && known.head().isOn(DeltaSchema.WIDENING)));
    }

    @Override
    public Staging stage(PartitionValues partition, String name) {
        return UploadStaging.inPlace(store(), partition, name, context().clock());
    }

    @Override
    public Snapshot snapshot(String directory) {
        DeltaVersion newest = newest();
        return new Snapshot(
                newest.state(),
                new FileActions(newest, store().url()).files(files(newest).values(), directory));
    }

    @Override
    public Roaring64NavigableMap deletedRows(DataFile file) {
        return vectors.read(file);
    }

    @Override
    public List<TableChange> changes(long after, long last) {
        long end = Math.min(last, newest().head().version());
        List<TableChange> changes = new ArrayList<>();
        // Version 0 only starts the table, so it is no loss when it is cleaned up.
        long reached = log.read(
                Math.max(0, after),
                end,
                OverwriteCheck.chained(
                        -1,
                        store().url(),
                        entry -> FileActions.change(entry, store().url()).ifPresent(changes::add)));
        if (reached < end) {
            throw log.gone(reached + 1);
        }
        return changes;
    }

    @Override
    public long oldestVersion() {
        long oldest = LogListing.from(store(), -1).oldestEntry();
        return oldest == Long.MAX_VALUE ? 0 : oldest;
    }

    @Override
    public void cleanUp() {
        DeltaSnapshot head = newest().head();
        maintenance.run(head);
        copies.prune(head);
    }

    @Override
    public Reclaimed expireHistory(Instant before, boolean dryRun) {
        return cleaner.expireHistory(newest().head(), before, dryRun);
    }

    @Override
    public Reclaimed removeUnreferencedFiles(Instant before, boolean dryRun) {
        // This refuses a directory that has no log, or another engine's table.
        newest();
        return cleaner.removeUnreferencedFiles(before, dryRun);
    }

    @Override
    protected Optional<DeltaVersion> find() {
        DeltaSnapshot head = log.newest();
        return head.version() < 0 ? Optional.empty() : Optional.of(read(head));
    }

    @Override
    protected TableState stateOf(DeltaVersion version) {
        return version.state();
    }

    @Override
    protected void start(TableState first) {
        InPlaceFiles.refuseFilesOfLostLog(this);
        Partitioning partitioning = Partitioning.of(first.layout());
        UUID id = new UUID(context().random().nextLong(), context().random().nextLong());
        ObjectNode metadata = DeltaSchema.blank(id.toString(), first.time().toEpochMilli(), partitioning);
        DeltaVersion blank = new DeltaVersion(
                new DeltaSnapshot(-1, Features.initial(), metadata, null, -1, -1), first, partitioning, -1);
        CommitFile entry = new CommitFileBuilder(store().url(), blank, first, "CREATE TABLE", widen, false)
                .build(context().random());
        if (copies.write(entry)) {
            store().create(CommitFile.path(0), entry.content());
        } else {
            start(first);
        }
    }

    @Override
    protected boolean hasFiles(DeltaVersion version) {
        return !files(version).isEmpty();
    }

    @Override
    protected Proposal propose(DeltaVersion base, StateBuilder next, long startedAt) {
        foreign.requireNoLostChanges(base, () -> files(base));
        TableState state = next.build();
        boolean newLayout = !state.layout().equals(base.state().layout());
        String operation = newLayout ? "REPLACE TABLE" : "UPDATE STATE";
        CommitFileBuilder entry = new CommitFileBuilder(store().url(), base, state, operation, widen, newLayout);
        return offer(base, entry, startedAt, () -> {});
    }

    @Override
    protected FileCommitter<DeltaVersion> committer(CommitRequest request) {
        return new Committer(request);
    }

    @Override
    protected void delete(StagedFile file) {
        store().delete(file.path());
    }

    /** Offers an entry for its version. Its copy is written first, and deleted if another commit has that version. */
    private Proposal offer(DeltaVersion base, CommitFileBuilder builder, long startedAt, Runnable onLanding) {
        CommitFile entry = builder.build(context().random());
        Proposal put = new CommitFilePut(base, entry, startedAt, onLanding);
        if (base.head().hasDomain()) {
            return put;
        }
        AtomicBoolean copied = new AtomicBoolean();
        return () -> {
            if (!copied.get() && !copies.write(entry)) {
                return Optional.empty();
            }
            copied.set(true);
            Optional<Commit.Outcome> outcome = put.put();
            if (outcome.isEmpty()) {
                copies.discard(entry);
            }
            return outcome;
        };
    }

    /** The add actions of a version's files, by path. */
    private Map<String, Action> files(DeltaVersion version) {
        LiveFiles live =
                files.at(version.head().version(), log, version.state().layout().upserts());
        files = live;
        return live.adds();
    }

    private DeltaVersion read(DeltaSnapshot head) {
        DeltaVersion version = states.read(head, lastRead);
        lastRead = version;
        return version;
    }

    /** Commits files that are in place. An append never reads the list of files, which grows with the table. */
    private final class Committer implements FileCommitter<DeltaVersion> {
        private final CommitRequest request;
        private final DeletionVectors.Draft draft = vectors.new Draft();

        Committer(CommitRequest request) {
            this.request = request;
        }

        @Override
        public Optional<String> expiry() {
            return InPlaceFiles.deletedBeforeCommit(
                    store(),
                    context(),
                    Stream.concat(request.added().stream(), draft.staged().stream())
                            .toList());
        }

        @Override
        public Optional<String> conflict(DeltaVersion base) {
            return touchesLiveFiles() ? RowDeletes.conflict(request, live(base)) : Optional.empty();
        }

        @Override
        public Optional<Proposal> propose(DeltaVersion base, StateBuilder next, long startedAt) {
            foreign.requireNoLostChanges(base, () -> files(base));
            List<RowDeletes.Merged> deletes = touchesLiveFiles()
                    ? RowDeletes.merge(
                            request, live(base), vectors::read, context().requests(), next)
                    : List.of();
            CommitFileBuilder entry =
                    CommitFileBuilder.of(store().url(), base, next.build(), request, () -> files(base), widen);
            if (touchesLiveFiles()) {
                vectors.keepOnly(files(base).keySet());
                entry.deleteRows(deletes, draft.write(deletes), files(base));
            }
            return Optional.of(offer(base, entry, startedAt, draft::landed));
        }

        @Override
        public void abandon() {
            draft.discard();
        }

        private boolean touchesLiveFiles() {
            return !request.removed().paths().isEmpty() || !request.rowDeletes().isEmpty();
        }

        private Function<String, @Nullable DataFile> live(DeltaVersion base) {
            Map<String, Action> adds = files(base);
            FileActions actions = new FileActions(base, store().url());
            return path -> {
                Action add = adds.get(path);
                return add == null ? null : actions.file(add);
            };
        }
    }

    /** One entry, offered for its version. */
    private final class CommitFilePut extends ConditionalPut {
        private final DeltaVersion base;
        private final CommitFile entry;
        private final Runnable onLanding;

        CommitFilePut(DeltaVersion base, CommitFile entry, long startedAt, Runnable onLanding) {
            super(store(), context().clock(), CommitFile.path(entry.version()), entry.content(), startedAt);
            this.base = base;
            this.entry = entry;
            this.onLanding = onLanding;
        }

        @Override
        protected boolean isReached() {
            return newest().head().version() >= entry.version();
        }

        @Override
        protected boolean isCleanedUp() {
            return log.isCleanedUp(entry.version());
        }

        @Override
        protected Commit.Outcome landed() {
            DeltaSnapshot head = base.head().after(entry);
            log.committed(entry, head);
            onLanding.run();
            maintenance.afterCommit(head);
            return new Commit.Landed(entry.version(), read(head).state());
        }

        /** The commit's files have not been cleaned up, if it landed and they are still needed. */
        @Override
        protected Commit.Outcome afterCleanUp() {
            DeltaVersion newest = newest();
            // Whatever stands there was written after clean-up had made the name free.
            store().delete(CommitFile.path(entry.version()));
            Map<String, Action> live = files(newest);
            boolean inForce = entry.entering().stream().anyMatch(add -> live.containsKey(add.path()))
                    || entry.all(Action.ADD).stream().anyMatch(add -> {
                        Action current = live.get(add.path());
                        return current != null && Objects.equals(current.identity(), add.identity());
                    });
            return inForce
                    ? new Commit.Landed(entry.version(), newest.state())
                    : new Commit.Lost(
                            "the writer was stalled for so long that version " + entry.version() + " was cleaned up",
                            newest.state());
        }
    }
}
