package io.varve.delta;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.delta.log.Action;
import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeletionVector;
import io.varve.delta.log.DeltaJson;
import io.varve.delta.log.FilePaths;
import io.varve.delta.schema.FileStatistics;
import io.varve.delta.schema.PartitionColumns;
import io.varve.table.TableChange;
import io.varve.table.file.DataFile;
import io.varve.table.file.DeletedRows;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/** Turns a version's actions into what Varve's jobs read, and refuses a file that they would read wrongly. */
final class FileActions {
    private final DeltaVersion version;
    private final String url;
    private final PartitionColumns partitions;
    private final FileStatistics statistics;
    private final Map<String, PartitionValues> typed = new ConcurrentHashMap<>();

    FileActions(DeltaVersion version, String url) {
        this.version = version;
        this.url = url;
        partitions = new PartitionColumns(version.partitioning(), version.head().schema());
        statistics = new FileStatistics(version.state(), version.head().partitionColumns(), -1);
    }

    List<DataFile> files(Collection<Action> adds, String directory) {
        return adds.stream()
                .filter(add ->
                        directory.isEmpty() || (partitions.directoryOf(add, url) + "/").startsWith(directory + "/"))
                .map(this::file)
                .toList();
    }

    DataFile file(Action add) {
        FilePaths.requireRelative(add, url);
        JsonNode body = add.body();
        JsonNode stats = DeltaJson.parse(body.path("stats").asText("{}"), "The statistics of " + add.path());
        PartitionValues partition = typed.computeIfAbsent(
                partitions.directoryOf(add, url),
                place -> version.partitioning().partition(place, version.state().schema()));
        return new DataFile(
                add.path(),
                body.path("size").asLong(),
                Instant.ofEpochMilli(body.path("modificationTime").asLong()),
                partition,
                stats.path("numRecords").asLong(DataFile.UNCOUNTED),
                Collections.emptySortedMap(),
                add.deletionVector().map(DeletionVector::deletedRows).orElse(DeletedRows.NONE),
                stats.has("minValues") ? statistics.read(stats) : List.of());
    }

    /** Empty if the entry has neither files nor records. */
    static Optional<TableChange> change(CommitFile entry, String url) {
        JsonNode info = entry.info();
        if (entry.all(Action.ADD).isEmpty() && entry.all(Action.REMOVE).isEmpty() && !info.has(CommitFile.OFFSETS)) {
            return Optional.empty();
        }
        String place = url + "/" + CommitFile.path(entry.version());
        List<StagedFile> added = new ArrayList<>();
        for (Action add : entry.entering()) {
            FilePaths.requireRelative(add, url);
            added.add(StagedFile.logged(
                    add.path(), add.rows(place), add.body().path("size").asLong(), ""));
        }
        Instant time = Instant.ofEpochMilli(info.path("timestamp").asLong());
        List<String> removed = entry.leaving().stream().map(Action::path).toList();
        return Optional.of(new TableChange(entry.version(), time, kind(entry), offsets(entry, place), added, removed));
    }

    /** The records that an entry loaded; {@code place} names it, for errors. */
    static Map<SourcePartition, OffsetRange> offsets(CommitFile entry, String place) {
        JsonNode offsets = entry.info().path(CommitFile.OFFSETS);
        return offsets.isMissingNode() ? Map.of() : VarveJson.readOffsets(place, offsets.asText());
    }

    private static TableChange.Kind kind(CommitFile entry) {
        JsonNode info = entry.info();
        for (TableChange.Kind kind : TableChange.Kind.values()) {
            if (kind.name().equals(info.path(CommitFile.KIND).asText())) {
                return kind;
            }
        }
        if (info.has(CommitFile.OFFSETS) && info.path("isBlindAppend").asBoolean()) {
            return TableChange.Kind.APPEND;
        }
        List<Action> removes = entry.all(Action.REMOVE);
        if (Stream.concat(entry.all(Action.ADD).stream(), removes.stream())
                .noneMatch(file -> file.body().path("dataChange").asBoolean(true))) {
            return TableChange.Kind.COMPACT;
        }
        boolean onlyAddsRows = removes.isEmpty()
                && entry.all(Action.ADD).stream()
                        .allMatch(add -> add.deletionVector().isEmpty());
        return onlyAddsRows && !entry.isVarves() ? TableChange.Kind.APPEND : TableChange.Kind.REPLACE;
    }
}
