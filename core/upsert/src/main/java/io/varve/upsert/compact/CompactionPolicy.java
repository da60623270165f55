package io.varve.upsert.compact;

import io.varve.table.file.DataFile;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Chooses the files of a shard to rewrite. Small files are merged in tiers, so that a row is copied only a few times on
 * its way into a file of the target size. A file is also rewritten once three tenths of its rows are deleted.
 *
 * @param targetBytes about how large a file should be; one with less than half of that in live rows is small
 */
public record CompactionPolicy(long targetBytes) {
    private static final double MOST_DELETED_SHARE = 0.3;

    /** Less than this is not worth a tier of its own, nor a rewrite for its deleted rows. */
    private static final long TINY_BYTES = 1 << 20;

    /** A shard with at most this many directories is kept under 32 small files. */
    private static final int FEW_DIRECTORIES = 8;

    private static final int SMALL_FILES_A_SHARD = 12;
    private static final int MOST_SMALL_FILES = 24;
    private static final int SMALL_FILES_A_DIRECTORY = 8;

    /** Groups of files that share a directory. Each group is to become one file. */
    public List<List<DataFile>> groups(List<DataFile> shard) {
        List<List<DataFile>> groups = merges(shard);
        List<String> merged =
                groups.stream().flatMap(List::stream).map(DataFile::path).toList();
        shard.stream()
                .filter(file -> isMostlyDeleted(file) && !merged.contains(file.path()))
                .sorted(Comparator.comparingDouble(CompactionPolicy::liveShare))
                .forEach(file -> groups.add(List.of(file)));
        return groups;
    }

    /** The groups that must be merged before the shard takes another batch, since the background has fallen behind. */
    public List<List<DataFile>> urgentGroups(List<DataFile> shard) {
        Collection<List<DataFile>> directories = smallFiles(shard);
        boolean crowded = directories.size() <= FEW_DIRECTORIES
                && directories.stream().mapToInt(List::size).sum() >= MOST_SMALL_FILES;
        return crowded ? merges(shard) : List.of();
    }

    /** About how many bytes a rewrite of these files writes. */
    public static long liveBytes(List<DataFile> files) {
        return files.stream().mapToLong(CompactionPolicy::liveBytes).sum();
    }

    private List<List<DataFile>> merges(List<DataFile> shard) {
        Collection<List<DataFile>> directories = smallFiles(shard);
        List<List<DataFile>> groups = new ArrayList<>();
        for (List<DataFile> files : directories) {
            int limit = directories.size() > FEW_DIRECTORIES
                    ? SMALL_FILES_A_DIRECTORY
                    : Math.max(2, SMALL_FILES_A_SHARD / directories.size());
            if (files.size() >= limit) {
                groups.add(lowestTier(files));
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
    private List<DataFile> lowestTier(List<DataFile> bySize) {
        int end = 2;
        long bytes = liveBytes(bySize.subList(0, end));
        for (; end < bySize.size(); end++) {
            long next = liveBytes(bySize.get(end));
            if (next > Math.max(TINY_BYTES, bytes) || bytes + next > targetBytes) {
                break;
            }
            bytes += next;
        }
        return bySize.subList(0, end).stream()
                .sorted(Comparator.comparing(DataFile::path))
                .toList();
    }

    private static boolean isMostlyDeleted(DataFile file) {
        return liveShare(file) <= 1 - MOST_DELETED_SHARE && file.bytes() - liveBytes(file) >= TINY_BYTES;
    }

    private static double liveShare(DataFile file) {
        return file.liveRows() / (double) Math.max(1, file.rows());
    }

    private static long liveBytes(DataFile file) {
        return (long) (file.bytes() * liveShare(file));
    }
}
