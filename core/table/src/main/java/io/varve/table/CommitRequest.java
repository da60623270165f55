package io.varve.table;

import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * All that one commit does to a table, whole or not at all. The commit is lost if a source partition has another owner
 * or next offset than it expects, if another commit has removed one of its removed files or deleted rows from
 * it, if a file that it deletes rows from has left the table, or if a required property has another value.
 *
 * @param rowDeletes the positions, from 0, of rows to delete, by the path of a live file or of one in {@code added}
 * @param owner the connector that must still own each source partition in {@code offsets}
 * @param offsets the Kafka records that the commit loads
 * @param requires table properties that must have these values; an empty value means absent
 * @param update applied in the same commit. If the commit replaces all of the table's files, its schema may drop
 *     columns and change their types.
 */
public record CommitRequest(
        TableChange.Kind kind,
        List<StagedFile> added,
        RemovedFiles removed,
        Map<String, Roaring64NavigableMap> rowDeletes,
        String owner,
        Map<SourcePartition, OffsetRange> offsets,
        Map<String, String> requires,
        Update update) {

    /** New rows, with the records that they were made from. */
    public static CommitRequest append(
            String owner, Map<SourcePartition, OffsetRange> offsets, List<StagedFile> added) {
        return of(TableChange.Kind.APPEND, RemovedFiles.NONE, added).withOffsets(owner, offsets);
    }

    /** Exactly the same rows in other files, which a streaming reader skips. */
    public static CommitRequest compact(RemovedFiles removed, List<StagedFile> added) {
        return of(TableChange.Kind.COMPACT, removed, added);
    }

    /** Files in the place of others, whose rows may have changed or gone. */
    public static CommitRequest replace(RemovedFiles removed, List<StagedFile> added) {
        return of(TableChange.Kind.REPLACE, removed, added);
    }

    /** Removes files whose rows are older than the table's retention. */
    public static CommitRequest expire(RemovedFiles removed) {
        return of(TableChange.Kind.EXPIRE, removed, List.of());
    }

    public static CommitRequest of(TableChange.Kind kind, RemovedFiles removed, List<StagedFile> added) {
        return new CommitRequest(kind, added, removed, Map.of(), "", Map.of(), Map.of(), Update.NONE);
    }

    public CommitRequest withOffsets(String connector, Map<SourcePartition, OffsetRange> ranges) {
        return new CommitRequest(kind, added, removed, rowDeletes, connector, new TreeMap<>(ranges), requires, update);
    }

    /**
     * Also deletes rows, beside those that their files have lost already. A file with no row left is removed. An append
     * becomes a replacement. A compaction may name only its own output, for rows that were deleted while it ran.
     */
    public CommitRequest withRowDeletes(Map<String, Roaring64NavigableMap> positions) {
        Map<String, Roaring64NavigableMap> deletes = new TreeMap<>(positions);
        deletes.values().removeIf(Roaring64NavigableMap::isEmpty);
        removed.paths().forEach(deletes::remove);
        if (kind == TableChange.Kind.COMPACT
                && !added.stream().map(StagedFile::path).toList().containsAll(deletes.keySet())) {
            throw new IllegalArgumentException(
                    "A compaction deletes rows of files that it does not add: " + deletes.keySet());
        }
        boolean replaces = kind == TableChange.Kind.APPEND && !deletes.isEmpty();
        return new CommitRequest(
                replaces ? TableChange.Kind.REPLACE : kind, added, removed, deletes, owner, offsets, requires, update);
    }

    public CommitRequest requiring(Map<String, String> properties) {
        return new CommitRequest(kind, added, removed, rowDeletes, owner, offsets, new TreeMap<>(properties), update);
    }

    public CommitRequest withUpdate(Update change) {
        return new CommitRequest(kind, added, removed, rowDeletes, owner, offsets, requires, change);
    }

    /** Why this cannot follow a state, if its offsets or properties are the reason. It is what keeps a record from landing twice. */
    public Optional<String> conflict(TableState state) {
        for (Map.Entry<SourcePartition, OffsetRange> range : offsets.entrySet()) {
            Progress progress = state.progress(range.getKey());
            if (!progress.owner().equals(owner)) {
                String actual = progress.owner().isEmpty() ? "no connector" : "connector " + progress.owner();
                return Optional.of(range.getKey() + " belongs to " + actual + ", not " + owner);
            }
            long expected = range.getValue().expectedOffset();
            if (progress.nextOffset() != expected) {
                return Optional.of("the table's next offset in " + range.getKey() + " is "
                        + describe(progress.nextOffset()) + ", where the batch expects " + describe(expected));
            }
        }
        for (Map.Entry<String, String> required : requires.entrySet()) {
            String actual = state.properties().getOrDefault(required.getKey(), "");
            if (!actual.equals(required.getValue())) {
                return Optional.of("the property " + required.getKey() + " is '" + actual + "', not '"
                        + required.getValue() + "'");
            }
        }
        return Optional.empty();
    }

    private static String describe(long offset) {
        return offset == Progress.NONE ? "none" : Long.toString(offset);
    }
}
