package io.varve.spark.jobs.rewrite;

import io.varve.cdc.KafkaColumns;
import io.varve.formats.FileFormat;
import io.varve.spark.data.FileOrder;
import io.varve.spark.data.TableShape;
import io.varve.table.Capability;
import io.varve.table.admin.CompactionBacklog;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/** Decides which files of one directory are rewritten together. */
final class BinPacking {
    /** A task fills several files, so that it leaves one part-filled file for many full ones. */
    private static final int TARGETS_PER_BIN = 8;

    private static final int FILES_PER_BIN = 2000;

    private final long targetBytes;
    private final boolean neighboursOnly;
    private final boolean raw;
    private final boolean plain;

    BinPacking(TableShape shape) {
        this.targetBytes = shape.targetBytes();
        // With no offsets in the rows, moving them past a file that stays would lose their order.
        this.neighboursOnly = shape.column(KafkaColumns.OFFSET).isEmpty();
        this.raw = shape.files().format() == FileFormat.BYTES;
        this.plain = shape.address().supports(Capability.DIRECTORY_LISTING);
    }

    boolean isSmall(DataFile file) {
        return CompactionBacklog.isSmall(file, targetBytes);
    }

    /**
     * Groups the chosen files. A bin may hold a single one, which is worth rewriting only if it is outdated.
     *
     * @param files all data files of the directory, in {@link FileOrder}
     */
    List<List<DataFile>> groups(List<DataFile> files, Predicate<DataFile> chosen) {
        List<List<DataFile>> groups = new ArrayList<>();
        List<DataFile> open = null;
        long bytes = 0;
        for (DataFile file : files) {
            if (!chosen.test(file)) {
                open = neighboursOnly ? null : open;
                continue;
            }
            if (open == null || isFull(open, bytes) || !kind(open.get(0)).equals(kind(file))) {
                open = new ArrayList<>();
                groups.add(open);
                bytes = 0;
            }
            open.add(file);
            bytes += file.bytes();
        }
        return groups;
    }

    List<Bin> bins(List<List<DataFile>> groups) {
        List<Bin> bins = new ArrayList<>();
        for (List<DataFile> group : groups) {
            DataFile last = group.get(group.size() - 1);
            Instant time = isAdopted(last) ? Instant.ofEpochSecond(bins.size()) : FileOrder.time(last);
            bins.add(new Bin(List.copyOf(group), time, Map.of()));
        }
        return bins;
    }

    boolean isAdopted(DataFile file) {
        return plain && !FileNames.isOurs(file.path());
    }

    private boolean isFull(List<DataFile> group, long bytes) {
        boolean oneOutput = raw || !group.get(0).sideFiles().isEmpty();
        return group.size() == FILES_PER_BIN || bytes >= (oneOutput ? 1 : TARGETS_PER_BIN) * targetBytes;
    }

    /** Only files of one kind go together. */
    private List<Object> kind(DataFile file) {
        return List.of(isAdopted(file), file.sideFiles().keySet(), raw ? FileNames.ending(file.path()) : "");
    }
}
