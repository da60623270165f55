package io.varve.iceberg;

import io.varve.iceberg.catalog.MetadataLog;
import io.varve.iceberg.files.FileChanges;
import io.varve.iceberg.files.ManifestMerging;
import io.varve.iceberg.io.PinnedTable;
import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.TableState;
import io.varve.table.file.StagedFile;
import io.varve.table.log.Proposal;
import io.varve.table.log.StoredSchema;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.SnapshotRef;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.io.FileIO;
import org.jspecify.annotations.Nullable;

/**
 * One snapshot, offered together with Varve's new state in the table's properties.
 *
 * <p>Every commit of Varve's moves {@code main}, if only by an empty snapshot. A REST catalog checks nothing else, so
 * this is what keeps two writers from both changing the state that they read.
 *
 * <p>A commit that was refused or that failed proves nothing, since the client may have sent it twice, and a request that
 * timed out may still arrive. The snapshot that holds this one's sequence number settles it. While none does, the same
 * metadata is offered again. Files are deleted only once this snapshot is known to have lost.
 */
final class SnapshotProposal implements Proposal {
    private final IcebergTable table;
    private final TableMetadata base;
    private final TableMetadata next;
    private final Snapshot snapshot;
    private final List<StagedFile> added;

    /** The manifests and delete files that only this proposal names. */
    private final List<String> written;

    private boolean inDoubt;

    /**
     * Writes the snapshot's manifests.
     *
     * @param request null for a commit that touches no file
     */
    SnapshotProposal(
            IcebergTable table,
            IcebergVersion version,
            Definition definition,
            TableState state,
            @Nullable CommitRequest request,
            FileChanges files) {
        this.table = table;
        this.base = version.metadata();
        this.added = request == null ? List.of() : request.added();
        TableMetadata defined = definition.metadata();
        FileIO io = table.log().io();
        PinnedTable pinned = new PinnedTable(ManifestMerging.plannedFor(defined, io), io, table.newSnapshotId());
        snapshot = files.write(pinned.table(), Summaries.of(state, request));
        written = new ArrayList<>(pinned.written());
        files.addedDeletes().stream().map(file -> file.location()).distinct().forEach(written::add);

        StoredSchema schema = definition.schema();
        boolean foreign = version.hasForeignSpec();
        StoredState stored = new StoredState(
                state,
                snapshot.snapshotId(),
                foreign && schema == null ? StoredState.NONE : defined.currentSchemaId(),
                foreign ? StoredState.NONE : defined.defaultSpecId());
        Map<String, String> properties = new HashMap<>(Map.of(MetadataLog.STATE, stored.text()));
        SequenceTimes.sampled(base, state.version(), state.time())
                .ifPresent(samples -> properties.put(SequenceTimes.PROPERTY, samples));
        if (!base.properties().containsKey(MetadataLog.URL)) {
            properties.put(MetadataLog.URL, table.ownUrl());
        }
        TableMetadata.Builder builder = TableMetadata.buildFrom(defined);
        String schemaBefore = base.properties().get(StoredState.SCHEMA);
        if (schema != null && !schema.text().equals(schemaBefore)) {
            properties.put(StoredState.SCHEMA, schema.text());
        } else if (schema == null && schemaBefore != null) {
            builder.removeProperties(Set.of(StoredState.SCHEMA));
        }
        next = builder.setBranchSnapshot(snapshot, SnapshotRef.MAIN_BRANCH)
                .setProperties(properties)
                .build();
    }

    @Override
    public Optional<Commit.Outcome> put() {
        boolean mayBeUnderWay = inDoubt;
        if (inDoubt) {
            IcebergVersion newest = table.current();
            if (isReached(newest)) {
                return settle(newest);
            }
        }
        inDoubt = true;
        try {
            if (table.log().commit(base, next)) {
                return Optional.of(landed());
            }
        } catch (StoreException e) {
            IcebergVersion newest = table.current();
            if (isReached(newest)) {
                return settle(newest);
            }
            throw e;
        }
        IcebergVersion newest = table.current();
        if (isReached(newest)) {
            return settle(newest);
        } else if (mayBeUnderWay) {
            // A REST catalog also refuses a commit that loses a race inside the server. The earlier request could then
            // still land, so it is fenced out before the same files are offered in another snapshot.
            table.offerEmptySnapshot(newest);
            newest = table.current();
            if (!isReached(newest)) {
                throw new StoreException("The catalog keeps refusing commits to " + base.location(), true, null);
            }
            return settle(newest);
        }
        table.deleteQuietly(written);
        return Optional.empty();
    }

    private boolean isReached(IcebergVersion newest) {
        return newest.metadata().lastSequenceNumber() >= snapshot.sequenceNumber();
    }

    private Optional<Commit.Outcome> settle(IcebergVersion newest) {
        TableMetadata metadata = newest.metadata();
        if (metadata.snapshot(snapshot.snapshotId()) != null || newest.stored().snapshotId() == snapshot.snapshotId()) {
            return Optional.of(landed());
        } else if (metadata.snapshots().stream()
                .anyMatch(other -> other.sequenceNumber() == snapshot.sequenceNumber())) {
            table.deleteQuietly(written);
            return Optional.empty();
        }
        // That snapshot has expired. If it was this one, its files are in the table for as long as they are needed.
        Set<String> live = added.isEmpty() ? Set.of() : table.liveFiles(newest).keySet();
        return Optional.of(
                added.stream().map(StagedFile::path).anyMatch(live::contains)
                        ? new Commit.Landed(snapshot.sequenceNumber(), newest.state())
                        : new Commit.Lost(
                                "the writer was stalled for so long that snapshot number " + snapshot.sequenceNumber()
                                        + " expired",
                                newest.state()));
    }

    private Commit.Outcome landed() {
        table.deleteMergedManifests(snapshot, written);
        return new Commit.Landed(snapshot.sequenceNumber(), table.read(next).state());
    }
}
