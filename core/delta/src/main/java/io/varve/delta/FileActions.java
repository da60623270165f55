package io.varve.delta;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.directory.CarriedState;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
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
        List<DataFile> files = new ArrayList<>();
        for (Action add : adds) {
            String place = partitions.directoryOf(add, url);
            if (directory.isEmpty() || (place + "/").startsWith(directory + "/")) {
                checkPlain(add, url);
                JsonNode body = add.body();
                Instant modified =
                        Instant.ofEpochMilli(body.path("modificationTime").asLong());
                files.add(new DataFile(add.path(), body.path("size").asLong(), modified, place, rows(add, url)));
            }
        }
        return files;
    }

    /** Empty if the entry has neither files nor records. */
    static Optional<TableChange> change(CommitFile entry, String url) {
        List<Action> adds = entry.all(Action.ADD);
        List<Action> removes = entry.all(Action.REMOVE);
        JsonNode info = entry.info();
        if (adds.isEmpty() && removes.isEmpty() && !info.has(CommitFileBuilder.SPANS)) {
            return Optional.empty();
        }
        String place = url + "/" + CommitFile.path(entry.version());
        Map<SourcePartition, OffsetRange> spans = info.has(CommitFileBuilder.SPANS)
                ? CarriedState.readSpans(
                        place, info.get(CommitFileBuilder.SPANS).asText())
                : Map.of();
        List<StagedFile> added = new ArrayList<>();
        for (Action add : adds) {
            checkPlain(add, url);
            added.add(new StagedFile(
                    add.path(), rows(add, place), add.body().path("size").asLong(), "", List.of()));
        }
        Instant time = Instant.ofEpochMilli(info.path("timestamp").asLong());
        List<String> removed = removes.stream().map(Action::path).toList();
        return Optional.of(new TableChange(entry.version(), time, kind(entry), spans, added, removed));
    }

    /** The rows that an add action's statistics count, or {@link TableState#UNCOUNTED}. */
    static long rows(Action add, String place) {
        return DeltaJson.parse(add.body().path("stats").asText("{}"), place)
                .path("numRecords")
                .asLong(TableState.UNCOUNTED);
    }

    private static TableChange.Kind kind(CommitFile entry) {
        if (entry.info().has(CommitFileBuilder.SPANS)) {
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
