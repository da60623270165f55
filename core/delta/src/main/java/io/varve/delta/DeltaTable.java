package io.varve.delta;

import io.varve.store.Store;
import io.varve.table.Append;
import io.varve.table.Commit;
import io.varve.table.Layout;
import io.varve.table.RequestedLayout;
import io.varve.table.Requests;
import io.varve.table.Rewrite;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.directory.CarriedState;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import io.varve.table.log.StoredSchema;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A table whose files are those that its Delta log names. A commit is visible as it lands, so nothing is pending. */
final class DeltaTable implements Table {
    private static final Logger LOG = LoggerFactory.getLogger(DeltaTable.class);

    private final Store store;
    private final TableContext surroundings;
    private final boolean widen;
    private final DeltaLog log;
    private final LogMaintenance upkeep;
    private final RequestedLayout requested = new RequestedLayout();

    // Both only save work: any thread's value is as good as another's.
    private volatile @Nullable DeltaVersion lastRead;
    private volatile LiveFiles files = LiveFiles.UNREAD;

    DeltaTable(Store store, TableContext surroundings, boolean widen, int checkpointInterval) {
        this.store = store;
        this.surroundings = surroundings;
        this.widen = widen;
        this.log = new DeltaLog(store, surroundings);
        this.upkeep = new LogMaintenance(store, log, surroundings, checkpointInterval);
    }

    @Override
    public Store store() {
        return store;
    }

    @Override
    public String format() {
        return DeltaFormat.NAME;
    }

    @Override
    public String id() {
        return newest().head().metadata().path("id").asText();
    }

    @Override
    public Optional<TableState> state() {
        DeltaSnapshot head = log.newest();
        return head.version() < 0 ? Optional.empty() : Optional.of(read(head).state());
    }

    @Override
    public TableState create(Layout layout) {
        Partitioning partitioning = Partitioning.of(layout);
        if (!layout.fileFormat().equals("parquet")) {
            throw new TableException("The Delta table " + store.url() + " cannot hold " + layout.fileFormat()
                    + " files. Set file.format=parquet, or table.format=directory.");
        } else if (!partitioning.isHiveStyle()) {
            throw new TableException("The Delta table " + store.url() + " needs directories of the form name=value,"
                    + " which partition.by='" + layout.partitionBy() + "' does not give. Name each level.");
        }
        if (log.newest().version() < 0) {
            refuseFilesOfLostLog();
            CarriedState first = CarriedState.first(layout, surroundings);
            DeltaSnapshot blank = new DeltaSnapshot(
                    -1, Features.initial(), DeltaSchema.blank(newId(), now(), partitioning), null, -1, -1);
            CommitFile entry = draft(new DeltaVersion(blank, first, partitioning), first, "CREATE TABLE", false)
                    .build(newId());
            store.create(CommitFile.path(0), entry.content());
        }
        DeltaVersion newest = newest();
        while (requested.replaces(newest.state(), layout)
                && files(newest.head().version()).isEmpty()) {
            CarriedState next = newest.carried().withLayout(layout, surroundings);
            newest = offer(newest, draft(newest, next, "REPLACE TABLE", true)).orElseGet(this::newest);
        }
        return requested.grant(newest.state(), layout, store.url());
    }

    /** A new log would hide the files that the lost one named, and VACUUM would then delete them. */
    private void refuseFilesOfLostLog() {
        Optional<String> orphan = store.list("").stream()
                .map(Store.Entry::path)
                .filter(path ->
                        FileNames.isData(path) && FileNames.isOurs(path) && !Tables.isInNestedTable(store, path))
                .findFirst();
        // Another task may have started the log, and written that file, just now.
        if (orphan.isPresent() && log.newest().version() < 0) {
            throw new TableException(
                    store.url() + " has data files of Varve's, such as " + orphan.get() + ", but its"
                            + " log is missing. A new log would hide their rows. Restore " + LogListing.DIRECTORY
                            + "/ from a"
                            + " copy or from the bucket's older versions, or move the files elsewhere to start an empty table.");
        }
    }

    @Override
    public void checkSchema(@Nullable Schema current, Schema merged) {
        StoredSchema.textOf(merged);
        DeltaVersion known = lastRead;
        DeltaSchema.check(
                known == null ? Partitioning.parse("", "UTC") : known.partitioning(),
                current,
                merged,
                widen || (known != null && known.head().isOn(DeltaSchema.WIDENING)));
    }

    @Override
    public TableState update(Function<TableState, Update> plan) {
        LongConsumer backoff = CarriedState.backoff(surroundings);
        while (true) {
            long startedAt = now();
            DeltaVersion newest = newest();
            Update update = plan.apply(requested.require(newest.state(), store.url()));
            if (!newest.carried().isChangedBy(update, surroundings)) {
                return newest.state();
            }
            Optional<DeltaVersion> landed = offer(newest, update);
            if (landed.isPresent()) {
                return landed.get().state();
            }
            backoff.accept(startedAt);
        }
    }

    @Override
    public Staging stage(String directory, String name) {
        return new DirectStaging(store, directory.isEmpty() ? name : directory + "/" + name, now());
    }

    @Override
    public void discard(Collection<StagedFile> unused) {
        try {
            Requests.forEach(surroundings.requests(), List.copyOf(unused), file -> store.delete(file.path()));
        } catch (RuntimeException e) {
            LOG.warn("Left uncommitted files of {} for VACUUM: {}", store.url(), e.getMessage());
        }
    }

    @Override
    public Commit append(Append append) {
        return new FileCommit(this, new AppendPlan(this, append));
    }

    @Override
    public Commit rewrite(Rewrite rewrite) {
        return new FileCommit(this, new RewritePlan(this, rewrite));
    }

    @Override
    public TableState publish(Predicate<TableState.Pending> which) {
        return newest().state();
    }

    @Override
    public Snapshot snapshot(String directory) {
        DeltaVersion newest = newest();
        Collection<Action> adds = files(newest.head().version()).values();
        return new Snapshot(newest.state(), FileActions.files(newest, adds, directory, store.url()));
    }

    @Override
    public List<TableChange> changes(long after, long last) {
        long end = Math.min(last, newest().head().version());
        List<TableChange> changes = new ArrayList<>();
        // DeltaVersion 0 only starts the table, so it is no loss when it is cleaned up.
        long reached = log.read(
                Math.max(0, after),
                end,
                entry -> FileActions.change(entry, store.url()).ifPresent(changes::add));
        if (reached < end) {
            throw log.gone(reached + 1);
        }
        return changes;
    }

    @Override
    public long oldestVersion() {
        long oldest = LogListing.from(store, -1).oldestEntry();
        return oldest == Long.MAX_VALUE ? 0 : oldest;
    }

    @Override
    public void housekeep() {
        upkeep.run(newest().head());
    }

    TableContext surroundings() {
        return surroundings;
    }

    DeltaLog log() {
        return log;
    }

    long now() {
        return surroundings.clock().millis();
    }

    String newId() {
        return new UUID(surroundings.random().nextLong(), surroundings.random().nextLong()).toString();
    }

    DeltaVersion newest() {
        DeltaSnapshot head = log.newest();
        if (head.version() < 0) {
            throw new TableException(store.url() + " has no Delta log.");
        }
        return read(head);
    }

    Map<String, Action> files(long version) {
        LiveFiles live = files.at(version, log);
        files = live;
        return live.adds();
    }

    RequestedLayout requestedLayout() {
        return requested;
    }

    CommitFileBuilder draft(DeltaVersion base, CarriedState next, String operation, boolean emptied) {
        return new CommitFileBuilder(store.url(), base, next, operation, widen, emptied);
    }

    /** Offers an entry that touches no file; empty if its version is taken. */
    Optional<DeltaVersion> offer(DeltaVersion base, Update update) {
        return offer(base, draft(base, base.carried().after(update, surroundings), "UPDATE STATE", false));
    }

    private Optional<DeltaVersion> offer(DeltaVersion base, CommitFileBuilder draft) {
        CommitFile entry = draft.build(newId());
        String path = CommitFile.path(entry.version());
        byte[] content = entry.content();
        boolean ours = store.create(path, content)
                || store.read(path)
                        .filter(found -> Arrays.equals(found, content))
                        .isPresent();
        return ours ? Optional.of(landed(base, entry)) : Optional.empty();
    }

    /** Takes note of an entry of ours that is in the log. */
    DeltaVersion landed(DeltaVersion base, CommitFile entry) {
        DeltaSnapshot head = base.head().after(entry);
        log.remember(head);
        upkeep.afterCommit(head);
        return read(head);
    }

    private DeltaVersion read(DeltaSnapshot head) {
        DeltaVersion version = DeltaVersion.of(head, store.url(), lastRead);
        lastRead = version;
        return version;
    }
}
