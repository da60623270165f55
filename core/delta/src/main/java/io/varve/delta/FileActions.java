package io.varve.delta;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.delta.log.Action;
import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeltaSnapshot;
import io.varve.delta.log.FilePaths;
import io.varve.delta.schema.PartitionColumns;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.file.DataFile;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Turns actions into what Varve's jobs read, and refuses a file that they would read wrongly. */
final class FileActions {
    private FileActions() {}

    static List<DataFile> files(DeltaVersion version, Collection<Action> adds, String directory, String url) {
        PartitionColumns partitions =
                new PartitionColumns(version.partitioning(), version.head().schema());
        Map<String, PartitionValues> typed = new HashMap<>();
        List<DataFile> files = new ArrayList<>();
        for (Action add : adds) {
            String place = partitions.directoryOf(add, url);
            if (directory.isEmpty() || (place + "/").startsWith(directory + "/")) {
                checkPlain(add, url);
                JsonNode body = add.body();
                PartitionValues partition = typed.computeIfAbsent(
                        place,
                        unseen -> version.partitioning()
                                .partition(place, version.state().schema()));
                Instant modified =
                        Instant.ofEpochMilli(body.path("modificationTime").asLong());
                files.add(new DataFile(add.path(), body.path("size").asLong(), modified, partition, add.rows(url)));
            }
        }
        return files;
    }

    /** Empty if the entry has neither files nor records. */
    static Optional<TableChange> change(CommitFile entry, String url) {
        List<Action> adds = entry.all(Action.ADD);
        List<Action> removes = entry.all(Action.REMOVE);
        JsonNode info = entry.info();
        if (adds.isEmpty() && removes.isEmpty() && !info.has(CommitFile.OFFSETS)) {
            return Optional.empty();
        }
        String place = url + "/" + CommitFile.path(entry.version());
        Map<SourcePartition, OffsetRange> offsets = info.has(CommitFile.OFFSETS)
                ? VarveJson.readOffsets(place, info.get(CommitFile.OFFSETS).asText())
                : Map.of();
        List<StagedFile> added = new ArrayList<>();
        for (Action add : adds) {
            checkPlain(add, url);
            added.add(StagedFile.logged(
                    add.path(), add.rows(place), add.body().path("size").asLong(), ""));
        }
        Instant time = Instant.ofEpochMilli(info.path("timestamp").asLong());
        List<String> removed = removes.stream().map(Action::path).toList();
        return Optional.of(new TableChange(entry.version(), time, kind(entry), offsets, added, removed));
    }

    private static TableChange.Kind kind(CommitFile entry) {
        if (entry.info().has(CommitFile.OFFSETS)
                && entry.info().path("isBlindAppend").asBoolean()) {
            return TableChange.Kind.APPEND;
        }
        List<Action> removes = entry.all(Action.REMOVE);
        if (Stream.concat(entry.all(Action.ADD).stream(), removes.stream())
                .noneMatch(file -> file.body().path("dataChange").asBoolean(true))) {
            return TableChange.Kind.COMPACT;
        }
        boolean isRewrite = entry.actions().stream().anyMatch(DeltaSnapshot::isVarves);
        return removes.isEmpty() && !isRewrite ? TableChange.Kind.APPEND : TableChange.Kind.REPLACE;
    }

    private static void checkPlain(Action add, String url) {
        if (add.hasDeletionVector()) {
            throw new TableException(url + "/" + add.path() + " has a deletion vector, which Varve does not read."
                    + " Run REORG TABLE ... APPLY (PURGE) in Spark, and set delta.enableDeletionVectors=false.");
        } else if (FilePaths.isAbsolute(add.body().path("path").asText())) {
            throw new TableException(url + " names the file " + add.path() + " by an absolute path, as a shallow clone"
                    + " does. Varve reads only files inside the table.");
        }
    }
}
