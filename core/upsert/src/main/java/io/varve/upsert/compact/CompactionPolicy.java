package io.varve.upsert.compact;

import io.varve.table.file.DataFile;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Chooses the files of a shard to rewrite. Small files are merged in tiers, so that a row is copied only a few times on
 * its way into a file of the target size. Once 30% of the shard is deleted rows, the files with the largest
 * share of them are rewritten. That bounds what a scan wastes, and lets each file lose as many rows as it can first.
 *
 * @param targetBytes about how large a file should be; one with less than half of that in live rows is small
 * @param oneDirectory whether the table has no partition levels below its shards
 */
public record CompactionPolicy(long targetBytes, boolean oneDirectory) {
    private static final double MOST_DELETED_OF_SHARD = 0.3;

    /** Bounds what a reader of only some files wastes. */
    private static final double MOST_DELETED_OF_FILE = 0.6;

    /** Less than this is not worth a tier of its own, nor a rewrite for its deleted rows. */
    private static final long TINY_BYTES = 1 << 20;

    /** A shard with at most this many directories is kept under 32 small files. */
    private static final int FEW_DIRECTORIES = 8;

    /** The background starts to merge so many batches before a batch would have to. */
    private static final int HEAD_START = 4;

    /**
     * A merge of more than a few files takes at most this share of its shard. The younger files are left, since updates
     * will delete many of their rows before their turn comes.
     */
    private static final double MOST_MERGED_OF_SHARD = 1.0 / 8;

    private static final int FEW_FILES = 4;

    private static final int MOST_SMALL_FILES = 32;
    private static final int SMALL_FILES_A_DIRECTORY = 8;

    /** Groups of files that share a directory. Each group is to become one file. */
    public List<List<DataFile>> groups(List<DataFile> shard) {
        List<List<DataFile>> groups = merges(shard);
        Set<String> merged =
                groups.stream().flatMap(List::stream).map(DataFile::path).collect(Collectors.toSet());
        List<DataFile> others = shard.stream()
                .filter(file -> !merged.contains(file.path()))
                .sorted(Comparator.comparingDouble(CompactionPolicy::liveShare))
                .toList();
        long live = liveBytes(shard);
        long deleted = others.stream().mapToLong(CompactionPolicy::deletedBytes).sum();
        for (DataFile file : others) {
            boolean due =
                    deleted > MOST_DELETED_OF_SHARD * (live + deleted) || 1 - liveShare(file) >= MOST_DELETED_OF_FILE;
            if (due && deletedBytes(file) >= TINY_BYTES && 1 - liveShare(file) > MOST_DELETED_OF_SHARD) {
                groups.add(List.of(file));
                deleted -= deletedBytes(file);
            }
        }
        return groups;
    }

    /** The groups that must be merged before the shard takes another batch, since the background has fallen behind. */
    public List<List<DataFile>> urgentGroups(List<DataFile> shard) {
        Collection<List<DataFile>> directories = smallFiles(shard);
        // It waits as long as it can, since the background is probably merging the same files.
        boolean crowded = directories.size() <= FEW_DIRECTORIES
                && directories.stream().mapToInt(List::size).sum() + filesABatch() >= MOST_SMALL_FILES;
        return crowded ? merges(shard) : List.of();
    }

    /** About how many bytes a rewrite of these files writes. */
    public static long liveBytes(List<DataFile> files) {
        return files.stream().mapToLong(CompactionPolicy::liveBytes).sum();
    }

    private int filesABatch() {
        return oneDirectory ? 1 : FEW_DIRECTORIES;
    }

    private List<List<DataFile>> merges(List<DataFile> shard) {
        Collection<List<DataFile>> directories = smallFiles(shard);
        List<List<DataFile>> groups = new ArrayList<>();
        for (List<DataFile> files : directories) {
            int limit = directories.size() > FEW_DIRECTORIES
                    ? SMALL_FILES_A_DIRECTORY
                    : Math.max(2, (MOST_SMALL_FILES - filesABatch() - HEAD_START) / directories.size());
            if (files.size() >= limit) {
                groups.add(lowestTier(files, MOST_MERGED_OF_SHARD * liveBytes(shard)));
            }
        }
        return groups;
    }

    private Collection<List<DataFile>> smallFiles(List<DataFile> shard) {
        return shard.stream()
                .filter(file -> liveBytes(file) < targetBytes / 2)
                .sorted(Comparator.comparingLong(CompactionPolicy::liveBytes))
                .collect(Collectors.groupingBy(DataFile::directory, TreeMap::new, Collectors.toList()))
                .values();
    }

    /** The smallest files, up to one that outweighs them all, in the order of their names and so of their age. */
    private List<DataFile> lowestTier(List<DataFile> bySize, double mostBytes) {
        int end = 2;
        long bytes = liveBytes(bySize.subList(0, end));
        for (; end < bySize.size(); end++) {
            long next = liveBytes(bySize.get(end));
            boolean fits = next <= bytes && (end < FEW_FILES || bytes + next <= mostBytes);
            if ((next > TINY_BYTES && !fits) || bytes + next > targetBytes) {
                break;
            }
            bytes += next;
        }
        return bySize.subList(0, end).stream()
                .sorted(Comparator.comparing(DataFile::path))
                .toList();
    }

    private static long deletedBytes(DataFile file) {
        return file.bytes() - liveBytes(file);
    }

    private static double liveShare(DataFile file) {
        return file.liveRows() / (double) Math.max(1, file.rows());
    }

    private static long liveBytes(DataFile file) {
        return (long) (file.bytes() * liveShare(file));
    }
}
