package io.varve.table.admin;

import io.varve.common.Quantities;
import io.varve.store.StorePaths;
import io.varve.table.Capability;
import io.varve.table.Snapshot;
import io.varve.table.TableFormat;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;

/** The small files that a compaction could join: those under half the table's target size that share a directory. */
public record CompactionBacklog(Map<String, Long> filesByDirectory) {
    public static final String TARGET_BYTES = "file.target.bytes";
    public static final long DEFAULT_TARGET_BYTES = 128L << 20;

    /**
     * Files from before an adoption do not count, since compaction takes them only on request. Neither do those of an
     * upsert table, which its tasks compact, or of a target of {@code materialize}, which keeps them in the order of keys.
     */
    public static CompactionBacklog of(TableFormat format, Snapshot snapshot) {
        if (snapshot.state().layout().upserts()
                || snapshot.state().properties().containsKey(TableState.MATERIALIZED_FROM)) {
            return new CompactionBacklog(Map.of());
        }
        String stored = snapshot.state().properties().getOrDefault(TARGET_BYTES, Long.toString(DEFAULT_TARGET_BYTES));
        long targetBytes = Quantities.number(TARGET_BYTES, stored, 1, Long.MAX_VALUE);
        Map<String, Long> small = snapshot.dataFiles().stream()
                .filter(file -> isSmall(file, targetBytes))
                .filter(file -> FileNames.isOurs(file.path()) || !format.supports(Capability.DIRECTORY_LISTING))
                .collect(Collectors.groupingBy(DataFile::directory, TreeMap::new, Collectors.counting()));
        small.values().removeIf(count -> count < 2);
        return new CompactionBacklog(small);
    }

    /** Half the target, since a writer only estimates when it has reached it, and its files must count as good. */
    public static boolean isSmall(DataFile file, long targetBytes) {
        return file.bytes() < targetBytes / 2;
    }

    /**
     * Whether a directory got its {@code _SUCCESS} after a time, so that jobs which the marker set off may be reading it.
     * The marker can stand some levels higher up.
     *
     * @param markerTime when the marker at a path was written, if it is there
     */
    public static boolean isMarkedAfter(
            String directory, Instant time, Function<String, Optional<Instant>> markerTime) {
        for (String level = directory; !level.isEmpty(); level = StorePaths.parent(level)) {
            if (markerTime
                    .apply(level + "/" + Watermark.MARKER)
                    .filter(time::isBefore)
                    .isPresent()) {
                return true;
            }
        }
        return false;
    }

    public long files() {
        return filesByDirectory.values().stream().mapToLong(Long::longValue).sum();
    }
}
