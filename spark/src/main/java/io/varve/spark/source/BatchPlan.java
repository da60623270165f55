package io.varve.spark.source;

import io.varve.common.UserException;
import io.varve.spark.data.TableShape;
import io.varve.spark.source.filter.RowGroupFilter;
import io.varve.table.Capability;
import io.varve.table.PendingCommits;
import io.varve.table.TableException;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Finds where the rows of a stream's batch are now: in their own files, at known places in others, or by a search. */
final class BatchPlan {
    private final LoadedTable table;
    private final DataLoss loss;
    private final RewriteHistory rewrites;
    private final SliceRows.Scan scan;
    private final List<FileSlice> slices = new ArrayList<>();
    private final Map<String, List<Scattered>> scattered = new TreeMap<>();
    private @Nullable Map<String, DataFile> liveFiles;

    private record Scattered(FileGroup load, List<FileSlice> among) {}

    BatchPlan(LoadedTable table, LogTail tail, DataLoss loss) {
        this.table = table;
        this.loss = loss;
        rewrites = tail.rewrites();
        TableShape shape = table.shape(tail.state()).orElseThrow();
        List<String> names = table.namesIn(shape, List.of(table.columns().fieldNames()));
        scan = new SliceRows.Scan(
                shape, names, RowGroupFilter.ANYTHING, tail.state().visibleVersion(), loss);
    }

    List<LazyScanRdd.Read> reads(List<FileGroup> loads) {
        loads.forEach(this::locate);
        List<LazyScanRdd.Read> reads = new ArrayList<>(scan.reads(table.spark(), slices));
        scattered.forEach((directory, some) -> reads.add(search(directory, some)));
        return reads;
    }

    private void locate(FileGroup load) {
        List<RewriteHistory.Found> found = load.files().stream()
                .map(file -> locate(file, load.end().version()))
                .toList();
        List<FileSlice> all =
                found.stream().flatMap(one -> one.slices().stream()).toList();
        DataFile first = load.files().get(0);
        if (found.stream().allMatch(RewriteHistory.Found::exact)) {
            slices.addAll(all);
        } else if (all.isEmpty() && found.stream().anyMatch(RewriteHistory.Found::expired)) {
            loss.report(table.address(), "the table's retention.ms has removed " + first.path());
        } else if (!load.ranges().isEmpty() && OffsetSearch.isPossible(scan.shape())) {
            scattered
                    .computeIfAbsent(first.directory(), key -> new ArrayList<>())
                    .add(new Scattered(load, all));
        } else {
            loss.report(
                    table.address(),
                    "the file " + first.path() + " has been erased from, sorted or replaced, and no Kafka offsets"
                            + " tell its rows apart from others");
            found.stream().filter(RewriteHistory.Found::exact).forEach(one -> slices.addAll(one.slices()));
        }
    }

    private RewriteHistory.Found locate(DataFile file, long version) {
        RewriteHistory.Found found = rewrites.follow(FileSlice.whole(file), version);
        if (!table.address().supports(Capability.SNAPSHOTS)) {
            return found;
        }
        // Delta keeps a replaced file until VACUUM. It will do, unless that would bring back erased rows.
        boolean own = found.exact()
                || (!found.altered() && table.table().store().stat(file.path()).isPresent());
        return own ? new RewriteHistory.Found(List.of(FileSlice.whole(placed(file))), true, false, false) : found;
    }

    /** Another engine's file need not stand in the directory that its partition values spell. */
    private DataFile placed(DataFile file) {
        if (FileNames.isOurs(file.path())) {
            return file;
        }
        if (liveFiles == null) {
            liveFiles = PendingCommits.of(table.table()).preview("").files().stream()
                    .collect(Collectors.toMap(DataFile::path, live -> live));
        }
        DataFile placed = liveFiles.getOrDefault(file.path(), file);
        try {
            scan.shape().partitioning().texts(placed.directory());
        } catch (UserException e) {
            throw new TableException(
                    "Another engine wrote " + table.address() + "/" + file.path() + " and has replaced it, so"
                            + " its partition values are unknown. Start the stream with a new checkpoint.",
                    e);
        }
        return placed;
    }

    private OffsetSearch search(String directory, List<Scattered> some) {
        List<OffsetSearch.Records> records = new ArrayList<>();
        for (Scattered one : some) {
            one.load()
                    .ranges()
                    .forEach((source, range) -> records.add(new OffsetSearch.Records(
                            source.topic(), source.partition(), range.firstOffset(), range.nextOffset())));
        }
        long first = some.get(0).load().end().version();
        long last = some.get(some.size() - 1).load().end().version();
        return new OffsetSearch(
                scan,
                some.stream()
                        .flatMap(one -> one.among().stream())
                        .map(FileSlice::file)
                        .distinct()
                        .map(FileSlice::whole)
                        .toList(),
                records,
                some.stream().mapToLong(one -> one.load().rows()).sum(),
                (first == last ? "version " + first : "versions " + first + " to " + last)
                        + (directory.isEmpty() ? "" : " in " + directory));
    }
}
