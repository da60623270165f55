package io.varve.iceberg;

import io.varve.common.UserException;
import io.varve.iceberg.catalog.MetadataLog;
import io.varve.iceberg.files.DataFileEntries;
import io.varve.iceberg.files.DeleteReader;
import io.varve.iceberg.files.FileChanges;
import io.varve.iceberg.files.ManifestBounds;
import io.varve.iceberg.files.Manifests;
import io.varve.iceberg.io.IcebergCalls;
import io.varve.iceberg.partition.TablePartitions;
import io.varve.row.Columns;
import io.varve.store.Store;
import io.varve.store.StorePaths;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.Reclaimed;
import io.varve.table.Requests;
import io.varve.table.Snapshot;
import io.varve.table.TableChange;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.TableFormat;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Level;
import io.varve.table.layout.Partitioning;
import io.varve.table.log.AbstractTable;
import io.varve.table.log.CommitLoop;
import io.varve.table.log.FileCommitter;
import io.varve.table.log.InPlaceFiles;
import io.varve.table.log.Proposal;
import io.varve.table.log.StateBuilder;
import io.varve.table.log.StoredSchema;
import io.varve.table.log.UploadStaging;
import io.varve.table.retention.RetentionPolicy;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.function.Supplier;
import org.apache.avro.Schema;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.TableProperties;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.longlong.Roaring64NavigableMap;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A table whose files are those that its current Iceberg snapshot names. A commit is visible as it lands. */
final class IcebergTable extends AbstractTable<IcebergVersion> {
    private static final Logger LOG = LoggerFactory.getLogger(IcebergTable.class);

    /** Every commit rewrites the list of all snapshots, so a table that commits often cannot keep many. */
    private static final Duration HISTORY = Duration.ofHours(1);

    /** For a table that no sink looks after, such as a job's target. */
    private static final Duration HISTORY_AT_CLEAN_UP = Duration.ofDays(30);

    private final MetadataLog log;
    private final String ownUrl;
    private final int formatVersion;
    private final DeleteReader deletes;
    private final Manifests manifests;

    /** It only saves work: any thread's value is as good as another's. */
    private volatile @Nullable IcebergVersion lastRead;

    /**
     * @param ownUrl the table's place in the lake, which a catalog may not have put it in
     * @param formatVersion that of a new table
     */
    IcebergTable(
            TableFormat format, Store store, TableContext context, MetadataLog log, String ownUrl, int formatVersion) {
        super(format, store, context);
        this.log = log;
        this.ownUrl = ownUrl;
        this.formatVersion = formatVersion;
        this.deletes = new DeleteReader(log::io);
        this.manifests = new Manifests(context.requests(), deletes);
    }

    @Override
    public String id() {
        return newest().metadata().uuid();
    }

    @Override
    public void checkSchema(@Nullable Schema current, Schema merged) {
        super.checkSchema(current, merged);
        IcebergVersion known = lastRead;
        if (known == null) {
            ofNewTable(merged);
            return;
        }
        for (Level level : known.partitioning().levels()) {
            for (Schema.Field column : merged.getFields()) {
                if (level.source().path().equals(List.of(String.valueOf(column.getProp(Columns.SOURCE))))) {
                    throw new UserException("The table is partitioned by " + level.source() + ", so that field cannot"
                            + " go to a second column of another type. Cast it to its column's type.");
                }
            }
        }
        boolean own = !known.hasForeignSpec();
        Definition.of(known.metadata(), merged, own ? known.partitioning() : null, own && current == null);
    }

    @Override
    public Schema storedForm(Schema wanted) {
        Definition definition = find().map(base -> Definition.of(
                        base.metadata(), wanted, base.hasForeignSpec() ? null : base.partitioning(), true))
                .orElseGet(() -> ofNewTable(wanted));
        return Objects.requireNonNull(definition.schema()).parsed();
    }

    private Definition ofNewTable(Schema wanted) {
        Partitioning none = Partitioning.parse("", "UTC");
        return Definition.of(Definition.blank(formatVersion, ownUrl, none).metadata(), wanted, none, true);
    }

    @Override
    public Store sideFiles() {
        return store().child(StorePaths.join(log.dataDirectory(), "_varve"));
    }

    @Override
    public Staging stage(PartitionValues partition, String name) {
        return UploadStaging.inPlace(
                store(), log.dataDirectory(), partition, name, context().clock());
    }

    @Override
    public Snapshot snapshot(String directory) {
        IcebergVersion newest = newest();
        return snapshot(newest, liveFiles(newest), directory);
    }

    @Override
    public Snapshot snapshotEndedBy(Instant time) {
        IcebergVersion newest = newest();
        return snapshot(newest, liveFilesEndedBy(newest, time), "");
    }

    private static Snapshot snapshot(IcebergVersion newest, Map<String, Manifests.LiveFile> live, String directory) {
        TableMetadata metadata = newest.metadata();
        TableState state = newest.state();
        TablePartitions partitions = newest.partitions();
        DataFileEntries entries = new DataFileEntries(metadata);
        SequenceTimes times = new SequenceTimes(metadata);
        List<DataFile> files = new ArrayList<>();
        live.forEach((path, file) -> {
            PartitionValues partition = partitions.valuesOf(file.entry(), path);
            if (directory.isEmpty() || (partition.directory() + "/").startsWith(directory + "/")) {
                Instant added = times.of(Objects.requireNonNullElse(file.entry().fileSequenceNumber(), 0L));
                files.add(new DataFile(
                                path,
                                file.entry().fileSizeInBytes(),
                                added,
                                partition,
                                file.entry().recordCount())
                        .withDeleted(file.deleted())
                        .withStats(state.layout().upserts() ? entries.statsOf(file.entry()) : List.of()));
            }
        });
        return new Snapshot(state, files);
    }

    @Override
    public Roaring64NavigableMap deletedRows(DataFile file) {
        return deletes.positions(file.path(), file.deleted().handles());
    }

    @Override
    public List<TableChange> changes(long after, long last) {
        IcebergVersion newest = newest();
        SnapshotHistory history = new SnapshotHistory(newest.metadata());
        return Requests.map(
                        context().requests(),
                        history.between(after, last),
                        snapshot -> calling(() -> history.change(snapshot, log.io(), newest.partitions())))
                .stream()
                .flatMap(Optional::stream)
                .toList();
    }

    @Override
    public long oldestVersion() {
        return new SnapshotHistory(newest().metadata()).oldestVersion();
    }

    @Override
    public Optional<Duration> defaultHistoryRetention() {
        IcebergVersion newest = newest();
        boolean foreign = newest.state().properties().containsKey(IcebergVersion.FOREIGN_TABLE);
        return Optional.of(Duration.ofMillis(newest.metadata()
                .propertyAsLong(
                        TableProperties.MAX_SNAPSHOT_AGE_MS,
                        foreign ? TableProperties.MAX_SNAPSHOT_AGE_MS_DEFAULT : HISTORY.toMillis())));
    }

    @Override
    public Reclaimed expireHistory(Instant before, boolean dryRun) {
        return calling(() -> new Expiry(this, context()).expire(before, dryRun));
    }

    @Override
    public Reclaimed removeUnreferencedFiles(Instant before, boolean dryRun) {
        return calling(() -> new Expiry(this, context()).removeUnreferenced(before, dryRun));
    }

    @Override
    public void cleanUp() {
        IcebergVersion newest = newest();
        if (!newest.state().properties().containsKey(RetentionPolicy.HISTORY)
                && !newest.metadata().properties().containsKey(TableProperties.MAX_SNAPSHOT_AGE_MS)) {
            expireHistory(context().clock().instant().minus(HISTORY_AT_CLEAN_UP), false);
        }
        InPlaceFiles.abortAbandoned(store(), context());
    }

    /** Empty also for a table that someone else made, until {@link #start} has given it Varve's state. */
    @Override
    protected Optional<IcebergVersion> find() {
        return log.load().filter(IcebergTable::hasState).map(this::read);
    }

    private static boolean hasState(TableMetadata metadata) {
        boolean hasState = metadata.properties().containsKey(MetadataLog.STATE);
        if (!hasState
                && (metadata.properties().containsKey(MetadataLog.URL)
                        || metadata.snapshots().stream().anyMatch(Summaries::isVarves))) {
            throw IcebergVersion.lostState(metadata);
        }
        return hasState;
    }

    @SuppressWarnings("ReferenceEquality") // Metadata that has not changed comes back as the same object.
    IcebergVersion read(TableMetadata metadata) {
        IcebergVersion known = lastRead;
        if (known != null && known.metadata() == metadata) {
            return known;
        }
        StoredState stored = StoredState.parse(metadata.property(MetadataLog.STATE, ""), metadata.location());
        IcebergVersion version = IcebergVersion.of(metadata, stored, known);
        lastRead = version;
        return version;
    }

    @Override
    protected TableState stateOf(IcebergVersion version) {
        return version.state();
    }

    @Override
    protected Layout followed(Layout configured, TableState state) {
        Layout own = state.layout();
        return state.properties().containsKey(IcebergVersion.FOREIGN_SPEC)
                ? new Layout(configured.fileFormat(), own.partitionBy(), own.timezone(), configured.upserts())
                : configured;
    }

    @Override
    protected void start(TableState first) {
        if (log.load().isEmpty()) {
            InPlaceFiles.refuseFilesOfLostLog(this);
            TableMetadata blank = Definition.blank(
                            formatVersion,
                            ownUrl,
                            Partitioning.of(first.layout()).hidden())
                    .metadata();
            // A new table's schema and spec both get the id 0.
            log.create(
                    blank.schema(),
                    blank.spec(),
                    Map.of(
                            TableProperties.FORMAT_VERSION,
                            Integer.toString(formatVersion),
                            TableProperties.METADATA_DELETE_AFTER_COMMIT_ENABLED,
                            "true",
                            MetadataLog.URL,
                            ownUrl,
                            MetadataLog.STATE,
                            new StoredState(first, StoredState.NONE, 0, 0).text()));
        }
        CommitLoop.untilLanded(context(), startedAt -> {
            TableMetadata metadata = log.load()
                    .orElseThrow(() -> new TableException(ownUrl
                            + " was dropped as soon as it had been created. Stop whatever drops it, and start again."));
            return hasState(metadata) ? Proposal.unchanged(read(metadata).state()) : adopt(metadata, first, startedAt);
        });
        // A catalog that drops Varve's properties shows it here, before there is a row.
        log.load().filter(metadata -> !hasState(metadata)).ifPresent(metadata -> {
            throw IcebergVersion.lostState(metadata);
        });
    }

    /** Gives Varve's state to a table that someone else made. */
    private Proposal adopt(TableMetadata metadata, TableState first, long startedAt) {
        StoredState nothing = new StoredState(first, StoredState.NONE, StoredState.NONE, StoredState.NONE);
        IcebergVersion base = IcebergVersion.of(metadata, nothing, null);
        if (first.layout().upserts() && hasFiles(base)) {
            throw new TableException(metadata.location() + " has rows that Varve did not upsert, so write.mode=upsert"
                    + " cannot keep it. Write to a new table.");
        }
        LOG.info(
                "{} was made by another engine. Its schema is followed, and so is its partitioning: '{}'",
                metadata.location(),
                base.partitioning().describe());
        StateBuilder next = new StateBuilder(base.state(), context());
        next.property(IcebergVersion.FOREIGN_TABLE, "true");
        return propose(base, next, startedAt);
    }

    @Override
    protected boolean hasFiles(IcebergVersion version) {
        var snapshot = version.metadata().currentSnapshot();
        return snapshot != null
                && calling(() -> snapshot.dataManifests(log.io())).stream()
                        .anyMatch(manifest -> manifest.hasAddedFiles() || manifest.hasExistingFiles());
    }

    @Override
    protected Proposal propose(IcebergVersion base, StateBuilder next, long startedAt) {
        base.requireWritable();
        TableState state = stateAfter(base, next);
        Definition definition =
                define(base, state, !state.layout().equals(base.state().layout()) && !base.hasForeignSpec());
        return calling(() -> new SnapshotProposal(this, base, definition, state, null, FileChanges.NONE));
    }

    /** Tries once to take the next sequence number, so that no request that is still on its way can land. */
    void offerEmptySnapshot(IcebergVersion base) {
        propose(
                        base,
                        new StateBuilder(base.state(), context()),
                        context().clock().millis())
                .put();
    }

    /** A rollback has no sequence number of its own, so the commit after it counts as the removal. */
    static TableState stateAfter(IcebergVersion base, StateBuilder next) {
        if (base.rolledBack()) {
            next.removesFiles();
        }
        return next.build();
    }

    /** The Iceberg schema and spec that hold a state. */
    static Definition define(IcebergVersion base, TableState next, boolean emptied) {
        StoredSchema before = base.state().storedSchema();
        StoredSchema after = next.storedSchema();
        boolean sameLayout = next.layout().equals(base.state().layout());
        boolean own = !base.hasForeignSpec();
        boolean sameSchema = after == null || (before != null && before.text().equals(after.text()));
        boolean untouched = base.stored().schemaId() == base.metadata().currentSchemaId();
        if (sameSchema && (!own || (sameLayout && untouched))) {
            return new Definition(base.metadata(), after);
        }
        Partitioning partitioning = sameLayout
                ? base.partitioning()
                : Partitioning.of(next.layout()).hidden();
        return Definition.of(
                base.metadata(), next.schema(), own ? partitioning : null, emptied || (own && before == null));
    }

    @Override
    protected FileCommitter<IcebergVersion> committer(CommitRequest request) {
        return new SnapshotCommitter(this, context(), request);
    }

    @Override
    protected void delete(StagedFile file) {
        store().delete(file.path());
    }

    IcebergVersion current() {
        return newest();
    }

    MetadataLog log() {
        return log;
    }

    DeleteReader deletes() {
        return deletes;
    }

    String ownUrl() {
        return ownUrl;
    }

    long newSnapshotId() {
        return context().random().nextLong() & Long.MAX_VALUE;
    }

    SortedMap<String, Manifests.LiveFile> liveFiles(IcebergVersion version) {
        return calling(() -> manifests.live(version.metadata(), log.io(), manifest -> true));
    }

    /** The files of the time partitions that had ended by a time, and any others that share a manifest with them. */
    SortedMap<String, Manifests.LiveFile> liveFilesEndedBy(IcebergVersion version, Instant time) {
        TableMetadata metadata = version.metadata();
        return calling(() -> manifests.live(
                metadata, log.io(), manifest -> ManifestBounds.mayHaveEndedBy(time, manifest, metadata)));
    }

    <T> T calling(Supplier<T> work) {
        return IcebergCalls.run(store().url(), work);
    }

    /** Deletes the manifests that a commit wrote and then merged into others. It never throws. */
    void deleteMergedManifests(org.apache.iceberg.Snapshot snapshot, List<String> written) {
        List<String> unused = new ArrayList<>(written);
        unused.removeIf(file -> !file.endsWith(".avro") || file.equals(snapshot.manifestListLocation()));
        quietly(() -> {
            if (unused.size() > 1) {
                snapshot.allManifests(log.io()).forEach(manifest -> unused.remove(manifest.path()));
                deleteQuietly(unused);
            }
        });
    }

    /** Deletes files that no snapshot names. It never throws. */
    void deleteQuietly(List<String> locations) {
        quietly(() -> Requests.forEach(context().requests(), locations, log.io()::deleteFile));
    }

    private void quietly(Runnable tidying) {
        try {
            tidying.run();
        } catch (RuntimeException e) {
            LOG.warn(
                    "Cannot delete unused manifests of {}, so a later clean-up will: {}",
                    store().url(),
                    e.getMessage());
        }
    }
}
