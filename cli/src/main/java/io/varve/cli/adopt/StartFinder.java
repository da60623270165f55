package io.varve.cli.adopt;

import io.varve.confluent.OldSink;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Finds an offset in one partition with every record below it in a file that stays, and none at or past it.
 *
 * <p>The HDFS sink names each file by its first and last offset, and resumes after the highest. So does Varve.
 *
 * <p>The S3 sink closes a partition's files, one for each directory, as a batch, and later commits the batch's end to
 * its group. Files that start at or past the group's offset are moved aside. A name gives no last offset, though, and a
 * group that was moved by hand, or a batch that was written twice, can leave the offset inside a batch. Counting shows
 * this: the files that start from offset L up to the group's offset G can hold at most G - L records. If they hold
 * more, the start goes back to L, and is checked again.
 */
final class StartFinder {
    /** More files than a batch is likely to have. It bounds the reading when nothing else shows a batch's start. */
    private static final int MAX_FILES_COUNTED = 500;

    private final OldSink sink;
    private final GroupPosition position;
    private final List<OldFile> files;
    private final Function<OldFile, OptionalLong> rowCounts;
    private final AdoptionMessages messages;
    private final Map<OldFile, Long> counted = new HashMap<>();

    StartFinder(
            OldSink sink,
            GroupPosition position,
            List<OldFile> files,
            Function<OldFile, OptionalLong> rowCounts,
            AdoptionMessages messages) {
        this.sink = sink;
        this.position = position;
        this.files = files.stream()
                .sorted(Comparator.comparingLong(OldFile::firstOffset).thenComparing(OldFile::path))
                .toList();
        this.rowCounts = rowCounts;
        this.messages = messages;
    }

    PartitionStart find() {
        if (files.isEmpty() && position.committed().isEmpty()) {
            return new PartitionStart(position, OptionalLong.empty(), List.of());
        }
        long offset;
        if (files.isEmpty()) {
            offset = position.committed().orElseThrow();
        } else if (sink.resumesFromFiles()) {
            offset = 1
                    + files.stream()
                            .mapToLong(file -> file.name().lastOffset().orElseThrow())
                            .max()
                            .orElseThrow();
        } else {
            offset = batchStart(position.committed().orElse(files.get(0).firstOffset()));
        }
        List<OldFile> aside =
                files.stream().filter(file -> file.firstOffset() >= offset).toList();
        checkAgainstLog(offset, aside);
        return new PartitionStart(position, OptionalLong.of(offset), aside);
    }

    private long batchStart(long committed) {
        // A tombstone's batch has a file of keys and none of values, so a sibling counts where it stands alone.
        NavigableMap<Long, Map<String, OldFile>> byStart = new TreeMap<>();
        for (OldFile file : files) {
            byStart.computeIfAbsent(file.firstOffset(), first -> new TreeMap<>())
                    .merge(file.directory(), file, (one, other) -> one.name().sibling() ? other : one);
        }
        long start = committed;
        for (long lower = overflowFrom(start, byStart); lower < start; lower = overflowFrom(start, byStart)) {
            start = lower;
        }
        if (start < committed) {
            note("the files that start from offset " + start + " hold records past the group's offset " + committed
                    + ", so they are loaded again too, and the group is set back.");
        }
        return start;
    }

    /** The highest L whose files overflow {@code end}, or {@code end} itself if the last batch has none. */
    private long overflowFrom(long end, NavigableMap<Long, Map<String, OldFile>> byStart) {
        Set<String> directories = new HashSet<>();
        long rows = 0;
        for (Map<String, OldFile> atOffset :
                byStart.headMap(end, false).descendingMap().values()) {
            for (OldFile file : atOffset.values()) {
                // A directory's second file is of an earlier batch.
                if (!directories.add(file.directory()) || directories.size() > MAX_FILES_COUNTED) {
                    return end;
                }
                rows += counted.computeIfAbsent(file, this::count);
                if (rows > end - file.firstOffset()) {
                    return file.firstOffset();
                }
            }
            if (rows >= sink.flushSize()) {
                break;
            }
        }
        return end;
    }

    private long count(OldFile file) {
        OptionalLong rows = rowCounts.apply(file);
        if (rows.isEmpty() && !counted.containsValue(0L)) {
            note("the records of " + file.path() + " cannot be counted, so it is taken to end before the start.");
        }
        return rows.orElse(0);
    }

    private void checkAgainstLog(long start, List<OldFile> aside) {
        long needed = aside.isEmpty() ? start : aside.get(aside.size() - 1).firstOffset() + 1;
        if (needed > position.logEnd()) {
            messages.errors()
                    .add(position.partition() + ": the old sink got to offset " + needed
                            + ", but the partition ends at "
                            + position.logEnd() + ". Check that this is the same cluster. If the topic was recreated,"
                            + " let Varve write to a new directory instead.");
        } else if (!aside.isEmpty() && aside.get(0).firstOffset() < position.logStart()) {
            messages.errors()
                    .add(position.partition() + ": " + aside.get(0).path() + " would have to be loaded again, but Kafka"
                            + " has dropped the records below offset " + position.logStart() + ". With"
                            + " kafka-consumer-groups --reset-offsets, set the group to the first offset of a file"
                            + " that Kafka still has, or to one past the last file's last record.");
        } else if (start < position.logStart()) {
            note("Kafka has dropped offsets " + start + " to " + (position.logStart() - 1)
                    + ", which the old sink never wrote.");
        }
    }

    private void note(String text) {
        messages.notes().add(position.partition() + ": " + text);
    }
}
