package io.varve.cli.maintain;

import io.varve.command.Units;
import io.varve.command.spark.CompactOptions;
import io.varve.common.Quantities;
import io.varve.connector.maintenance.ExpiredFileReader;
import io.varve.store.Store;
import io.varve.table.Capability;
import io.varve.table.PendingCommits;
import io.varve.table.Reclaimed;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.admin.CompactionBacklog;
import io.varve.table.retention.Retention;
import io.varve.table.retention.RetentionPolicy;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * What one round did to one table, short of compacting it.
 *
 * @param smallFiles the files that a compaction would join now
 */
record TableUpkeep(Retention.Report retention, Reclaimed history, Reclaimed unreferenced, long smallFiles) {
    /** Retention goes first, so that nothing is compacted only to be removed. */
    static TableUpkeep run(Table table, TableContext context, boolean dryRun) {
        TableState state =
                table.state().orElseThrow(() -> new TableException(table.store().url() + " has lost its log."));
        RetentionPolicy policy = RetentionPolicy.of(table, state);
        Instant now = context.clock().instant();

        Retention.Report retention = Retention.run(table, state, context, new ExpiredFileReader(), dryRun);
        Reclaimed history = policy.history()
                .map(kept -> table.expireHistory(now.minus(kept), dryRun))
                .orElse(Reclaimed.NONE);
        Reclaimed unreferenced = table.removeUnreferencedFiles(policy.unreferencedBefore(now), dryRun);
        if (!dryRun) {
            table.cleanUp();
        }
        return new TableUpkeep(retention, history, unreferenced, smallFiles(table, now));
    }

    private static long smallFiles(Table table, Instant now) {
        Snapshot snapshot = PendingCommits.of(table).preview("");
        boolean hasMarkers = table.format().supports(Capability.DIRECTORY_LISTING);
        Instant restedSince = now.minus(CompactOptions.DEFAULT_GRACE);
        return CompactionBacklog.of(table.format(), snapshot).filesByDirectory().entrySet().stream()
                .filter(directory -> !hasMarkers
                        || !CompactionBacklog.isMarkedAfter(
                                directory.getKey(),
                                restedSince,
                                marker -> table.store().stat(marker).map(Store.Entry::modified)))
                .mapToLong(Map.Entry::getValue)
                .sum();
    }

    /** One sentence for each thing that was done or found. */
    List<String> describe(boolean dryRun) {
        String removed = dryRun ? "Would remove " : "Removed ";
        List<String> lines = new ArrayList<>();
        if (retention.files() > 0) {
            lines.add(removed + files(retention.files(), retention.bytes()) + " older than retention.ms.");
        }
        if (retention.inGrace() > 0) {
            lines.add("Kept " + Quantities.count(retention.inGrace(), "file")
                    + " older than retention.ms, but written within retention.grace.ms.");
        }
        if (!history.isNothing()) {
            lines.add(removed + Quantities.count(history.versions(), "old version") + " and "
                    + files(history.files(), history.bytes()) + " that only old versions need.");
        }
        if (!unreferenced.isNothing()) {
            lines.add(removed + files(unreferenced.files(), unreferenced.bytes()) + " that no version names.");
        }
        if (smallFiles > 0) {
            lines.add((dryRun ? "Would compact " : "Has ") + Quantities.count(smallFiles, "small file") + ".");
        }
        return lines;
    }

    long filesRemoved() {
        return retention.files() + history.files() + unreferenced.files();
    }

    long bytesRemoved() {
        return retention.bytes() + history.bytes() + unreferenced.bytes();
    }

    static String files(long count, long bytes) {
        return Quantities.count(count, "file") + (bytes == 0 ? "" : " (" + Units.bytes(bytes) + ")");
    }
}
