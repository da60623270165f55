package io.varve.spark.source;

import io.varve.table.TableChange;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The least that a batch takes: the files that one commit added to one directory, or one file that the table held at
 * the stream's start. The offsets in the log tell apart no less than that.
 *
 * @param end the stream's place once this is read
 * @param ranges the Kafka records of the whole commit; empty if unknown
 * @param rows counts only if there are ranges
 */
record FileGroup(StreamOffset end, List<DataFile> files, Map<SourcePartition, OffsetRange> ranges, long rows) {

    /** A reprocess adds its rows by a rewrite of no files. Another engine's such rewrite has marked rows as deleted. */
    static boolean bringsRows(TableChange change) {
        boolean copied = change.kind() == TableChange.Kind.REPLACE
                && change.added().stream().map(StagedFile::path).allMatch(FileNames::isOurs);
        return change.removed().isEmpty() && (change.kind() == TableChange.Kind.APPEND || copied);
    }

    static List<FileGroup> of(TableChange change) {
        Map<String, List<StagedFile>> directories = new TreeMap<>();
        for (StagedFile file : bringsRows(change) ? FileSlice.valuesAdded(change) : List.<StagedFile>of()) {
            directories
                    .computeIfAbsent(DataFile.of(file, change.time()).directory(), key -> new ArrayList<>())
                    .add(file);
        }
        List<FileGroup> loads = new ArrayList<>();
        for (List<StagedFile> files : directories.values()) {
            loads.add(new FileGroup(
                    end(change.version(), loads.size(), directories.size()),
                    files.stream().map(file -> DataFile.of(file, change.time())).toList(),
                    change.offsets(),
                    files.stream().mapToLong(StagedFile::rows).sum()));
        }
        return loads;
    }

    static List<FileGroup> of(long version, List<DataFile> files) {
        return IntStream.range(0, files.size())
                .mapToObj(i -> new FileGroup(end(version, i, files.size()), List.of(files.get(i)), Map.of(), 0))
                .toList();
    }

    private static StreamOffset end(long version, int index, int count) {
        return new StreamOffset(version, index + 1 == count ? StreamOffset.ALL : index + 1);
    }

    long bytes() {
        return files.stream().mapToLong(DataFile::bytes).sum();
    }
}
