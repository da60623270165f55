package io.varve.connector.partition;

import io.varve.common.UserException;
import io.varve.store.NameRule;
import io.varve.store.Stores;
import io.varve.table.layout.Level;
import io.varve.table.layout.LevelSource;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.Progress;
import java.lang.ref.SoftReference;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/**
 * Finds the directories of one table's records. It is for one thread.
 *
 * <p>The directories seen so far form a tree that a record's values walk down, so a known directory costs no text. The
 * tree is dropped when it grows large, and is held softly, so that many tables' trees cannot fill the heap.
 */
public final class RecordPartitioner {
    private static final int MAX_DIRECTORIES = 32_768;

    private final String table;
    private final Step[] steps;
    private final NameRule storeNames;
    private final @Nullable TimeStep timeStep;
    private final @Nullable String tombstones;
    private final HiddenColumns hiddenColumns;

    private SoftReference<Directory> tree = new SoftReference<>(null);
    private long time = Progress.NONE;

    /**
     * Prepares for a table's records.
     *
     * @param url the table's, which sets the limits of a directory's name
     * @param refuseHiddenColumns whether a directory name that hides a column refuses the record, or is only logged
     */
    public RecordPartitioner(String table, Partitioning partitioning, String url, boolean refuseHiddenColumns) {
        this.table = table;
        this.steps = steps(table, partitioning, Partitioning.maxPathBytes(url));
        this.storeNames = Stores.nameRule(url);
        this.timeStep = firstTimeStep(steps);
        this.tombstones = partitioning.tombstoneDirectory().orElse(null);
        this.hiddenColumns = new HiddenColumns(partitioning.levels(), table, refuseHiddenColumns);
    }

    /**
     * The record's directory, relative to the table; empty if the table has no levels.
     *
     * @throws DataException if the record has none
     */
    public String directory(SinkRecord record, long now) {
        time = Progress.NONE;
        if (tombstones != null && record.value() == null) {
            return tombstones;
        }
        Directory directory = top();
        for (Step step : steps) {
            try {
                directory = step.next(directory, record, now);
            } catch (UserException | NumberFormatException | DataException e) {
                String cause = String.valueOf(e.getMessage());
                throw new UnfitSourceException(
                        "Cannot partition table '" + table + "' by " + step.source + ": " + cause
                                + (cause.endsWith(".") ? "" : "."),
                        step.source,
                        e);
            }
        }
        if (!directory.fitsStore) {
            checkFitsStore(directory);
        }
        hiddenColumns.check(record);
        if (timeStep != null) {
            time = timeStep.time();
        }
        return directory.path;
    }

    /** The last record's partitioning time, which is that of the first time level; {@link Progress#NONE} if none. */
    public long time() {
        return time;
    }

    /** The sources that are fields of the row. */
    public List<LevelSource> fieldSources() {
        return Arrays.stream(steps)
                .map(step -> step.source)
                .filter(source -> source.kind() == LevelSource.Kind.FIELD)
                .toList();
    }

    private void checkFitsStore(Directory directory) {
        storeNames.violation(directory.path).ifPresent(cause -> {
            throw new DataException("Cannot partition table '" + table + "': the record's directory " + cause
                    + ". Partition by the field itself in place of raw(), or by bucket(N, field).");
        });
        directory.fitsStore = true;
    }

    private Directory top() {
        int size = 0;
        for (Step step : steps) {
            size += step.added;
        }
        Directory top = tree.get();
        if (top == null || size > MAX_DIRECTORIES) {
            top = new Directory("");
            tree = new SoftReference<>(top);
            for (Step step : steps) {
                step.added = 0;
            }
        }
        return top;
    }

    private static Step[] steps(String table, Partitioning partitioning, int maxPathBytes) {
        List<Level> levels = partitioning.levels();
        List<Step> steps = new ArrayList<>();
        int start = 0;
        while (start < levels.size()) {
            Level first = levels.get(start);
            int end = start + 1;
            if (first.function().isTime()) {
                while (end < levels.size()
                        && levels.get(end).function().isTime()
                        && levels.get(end).source().equals(first.source())) {
                    end++;
                }
                steps.add(new TimeStep(table, levels.subList(start, end), partitioning.zone(), maxPathBytes));
            } else {
                steps.add(new ValueStep(first, maxPathBytes));
            }
            start = end;
        }
        return steps.toArray(Step[]::new);
    }

    private static @Nullable TimeStep firstTimeStep(Step[] steps) {
        for (Step step : steps) {
            if (step instanceof TimeStep first) {
                return first;
            }
        }
        return null;
    }
}
