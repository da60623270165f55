package io.varve.iceberg;

import io.varve.common.UserException;
import io.varve.iceberg.files.DataFileEntries;
import io.varve.iceberg.files.DeleteWriter;
import io.varve.iceberg.files.FileChanges;
import io.varve.iceberg.files.Manifests.LiveFile;
import io.varve.iceberg.partition.TablePartitions;
import io.varve.row.Columns;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.TableChange;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import io.varve.table.log.FileCommitter;
import io.varve.table.log.InPlaceFiles;
import io.varve.table.log.Proposal;
import io.varve.table.log.RowDeletes;
import io.varve.table.log.StateBuilder;
import io.varve.table.log.StoredSchema;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.iceberg.DeleteFile;
import org.jspecify.annotations.Nullable;

/** Turns one commit of files into a snapshot. An append never reads the list of files, which grows with the table. */
final class SnapshotCommitter implements FileCommitter<IcebergVersion> {
    private final IcebergTable table;
    private final TableContext context;
    private final CommitRequest request;

    /** The files of the version that {@link #conflict} last saw; none for a commit that needs none. */
    private Map<String, LiveFile> live = Map.of();

    SnapshotCommitter(IcebergTable table, TableContext context, CommitRequest request) {
        this.table = table;
        this.context = context;
        this.request = request;
    }

    @Override
    public Optional<String> expiry() {
        return InPlaceFiles.deletedBeforeCommit(table.store(), context, request.added());
    }

    @Override
    public Optional<String> conflict(IcebergVersion base) {
        boolean readsFiles =
                !request.removed().paths().isEmpty() || !request.rowDeletes().isEmpty() || mayReplaceSchema();
        String cutoff = request.update().properties().get(TableState.RETENTION_REMOVED_BEFORE);
        if (request.kind() == TableChange.Kind.EXPIRE && cutoff != null) {
            live = table.liveFilesEndedBy(base, Instant.parse(cutoff));
        } else {
            live = readsFiles ? table.liveFiles(base) : Map.of();
        }
        return RowDeletes.conflict(request, this::liveFile);
    }

    private boolean mayReplaceSchema() {
        return request.kind() == TableChange.Kind.REPLACE && request.update().schema() != null;
    }

    private @Nullable DataFile liveFile(String path) {
        LiveFile file = live.get(path);
        return file == null
                ? null
                : new DataFile(path, 0, Instant.EPOCH)
                        .with(file.entry().fileSizeInBytes(), file.entry().recordCount())
                        .withDeleted(file.deleted());
    }

    @Override
    public Optional<Proposal> propose(IcebergVersion base, StateBuilder next, long startedAt) {
        return Optional.of(table.calling(() -> proposal(base, next)));
    }

    private Proposal proposal(IcebergVersion base, StateBuilder next) {
        base.requireWritable();
        boolean emptied =
                mayReplaceSchema() && Set.copyOf(request.removed().paths()).containsAll(live.keySet());
        if (emptied) {
            next.property(IcebergVersion.FOREIGN_COLUMNS, "");
        } else {
            refuseRewriteByName(base);
        }
        List<RowDeletes.Merged> merged =
                RowDeletes.merge(request, this::liveFile, table::deletedRows, context.requests(), next);
        TableState state = IcebergTable.stateAfter(base, next);
        Definition definition;
        try {
            definition = IcebergTable.define(base, state, emptied);
        } catch (UserException e) {
            throw new TableException("Cannot write to " + table.store().url() + ". " + e.getMessage(), e);
        }
        StoredSchema schema = definition.schema();
        if (hasOtherFieldIds(schema)) {
            return lost(base, "another writer has taken the field ids that its files have");
        }
        TablePartitions partitions = new TablePartitions(
                definition.metadata(), base.partitioning(), schema == null ? null : schema.parsed());
        DataFileEntries entries = new DataFileEntries(definition.metadata());
        Map<String, org.apache.iceberg.DataFile> added = new LinkedHashMap<>();
        for (StagedFile file : request.added()) {
            Optional<TablePartitions.Placement> placement =
                    partitions.placementOf(file.partition().directory());
            if (placement.isEmpty()) {
                return lost(
                        base,
                        "the table is now partitioned by " + base.partitioning().describe() + ", unlike "
                                + file.path());
            }
            added.put(file.path(), entries.entryOf(file, placement.get()));
        }
        return new SnapshotProposal(table, base, definition, state, request, changes(definition, added, merged));
    }

    /** Varve reads a file's columns by their names, which would bring a dropped column's values back. */
    private void refuseRewriteByName(IcebergVersion base) {
        if (!request.removed().paths().isEmpty()
                && !request.added().isEmpty()
                && base.state().properties().containsKey(IcebergVersion.FOREIGN_COLUMNS)) {
            throw new TableException("Another engine has dropped or renamed a column of "
                    + table.store().url() + ", so Varve cannot rewrite its files. Use Spark's rewrite_data_files and"
                    + " DELETE on it. If it is an upsert table, load the topic into a new one.");
        }
    }

    private boolean hasOtherFieldIds(@Nullable StoredSchema stored) {
        Schema written = request.update().schema();
        return written != null
                && stored != null
                && !request.added().isEmpty()
                && written.getFields().stream().anyMatch(field -> Columns.id(field) != null)
                && !written.equals(stored.parsed());
    }

    private static Proposal lost(IcebergVersion base, String reason) {
        return Proposal.decided(new Commit.Lost(reason, base.state()));
    }

    private FileChanges changes(
            Definition definition, Map<String, org.apache.iceberg.DataFile> added, List<RowDeletes.Merged> merged) {
        List<org.apache.iceberg.DataFile> removed = new ArrayList<>();
        List<DeleteFile> removedDeletes = new ArrayList<>();
        List<DeleteWriter.Deletes> deletes = new ArrayList<>();
        DeleteWriter writer = new DeleteWriter(
                definition.metadata(), table.log().dataDirectory(), table.log().io(), context, table.deletes());
        for (String path : Set.copyOf(request.removed().paths())) {
            LiveFile file = Objects.requireNonNull(live.get(path));
            removed.add(file.entry());
            removedDeletes.addAll(file.ownDeleteFiles());
        }
        for (RowDeletes.Merged rows : merged) {
            String path = rows.file().path();
            LiveFile old = rows.added() ? null : live.get(path);
            org.apache.iceberg.DataFile entry = old == null ? Objects.requireNonNull(added.get(path)) : old.entry();
            if (!rows.isEmptied()) {
                DeleteWriter.Deletes next =
                        writer.plan(entry, rows.all(), old == null ? List.of() : old.ownDeleteFiles());
                deletes.add(next);
                removedDeletes.addAll(next.replaced());
            } else if (old != null) {
                removedDeletes.addAll(old.ownDeleteFiles());
                removed.add(entry);
            } else {
                added.remove(path);
            }
        }
        List<DeleteFile> addedDeletes = writer.write(deletes);
        return new FileChanges(request.kind(), List.copyOf(added.values()), removed, addedDeletes, removedDeletes);
    }
}
