package io.varve.iceberg;

import io.varve.iceberg.files.Manifests;
import io.varve.iceberg.io.PinnedTable;
import io.varve.iceberg.partition.TablePartitions;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.apache.iceberg.DataFile;
import org.apache.iceberg.Snapshot;
import org.apache.iceberg.SnapshotChanges;
import org.apache.iceberg.SnapshotSummary;
import org.apache.iceberg.TableMetadata;
import org.apache.iceberg.io.FileIO;
import org.apache.iceberg.util.SnapshotUtil;

/** The snapshots that lead to a table's current one, as Varve's versions. Those that were rolled back are left out. */
final class SnapshotHistory {
    private final TableMetadata table;

    /** Oldest first. */
    private final List<Snapshot> ancestors = new ArrayList<>();

    SnapshotHistory(TableMetadata table) {
        this.table = table;
        if (table.currentSnapshot() != null) {
            SnapshotUtil.ancestorsOf(table.currentSnapshot().snapshotId(), table::snapshot)
                    .forEach(ancestors::add);
            Collections.reverse(ancestors);
        }
    }

    List<Snapshot> ancestors() {
        return ancestors;
    }

    long oldestVersion() {
        return ancestors.isEmpty() || ancestors.get(0).parentId() == null
                ? 0
                : ancestors.get(0).sequenceNumber();
    }

    /** @throws TableException if some of them have expired */
    List<Snapshot> between(long after, long last) {
        if (Math.max(0, after) + 1 < oldestVersion() && after < last) {
            throw new TableException("The snapshots of " + table.location() + " before sequence number "
                    + oldestVersion() + " have expired, so the changes since " + after
                    + " are not known. Read the whole table again, and raise"
                    + " history.retention.ms above the longest time between two reads.");
        }
        return ancestors.stream()
                .filter(snapshot -> snapshot.sequenceNumber() > after && snapshot.sequenceNumber() <= last)
                .toList();
    }

    /** Empty if the snapshot has neither files nor records. */
    Optional<TableChange> change(Snapshot snapshot, FileIO io, TablePartitions partitions) {
        TableChange.Kind kind = Summaries.kind(snapshot);
        if (kind == null) {
            return Optional.empty();
        }
        SnapshotChanges files = SnapshotChanges.builderFor(PinnedTable.of(table, io))
                .snapshot(snapshot)
                .build();
        List<StagedFile> added = new ArrayList<>();
        List<String> removed = new ArrayList<>();
        for (DataFile file : files.addedDataFiles()) {
            String path = Manifests.pathOf(file, table);
            PartitionValues partition = partitions.valuesOf(file, path);
            added.add(new StagedFile(path, file.recordCount(), file.fileSizeInBytes(), partition, List.of(), "", 0));
        }
        files.removedDataFiles().forEach(file -> removed.add(Manifests.pathOf(file, table)));
        var offsets = Summaries.offsets(snapshot, table.location());
        boolean deletesRows =
                snapshot.summary() != null && snapshot.summary().containsKey(SnapshotSummary.ADDED_DELETE_FILES_PROP);
        return added.isEmpty() && removed.isEmpty() && offsets.isEmpty() && !deletesRows
                ? Optional.empty()
                : Optional.of(new TableChange(
                        snapshot.sequenceNumber(), Summaries.time(snapshot), kind, offsets, added, removed));
    }
}
