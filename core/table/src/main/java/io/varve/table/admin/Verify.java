package io.varve.table.admin;

import io.varve.common.Causes;
import io.varve.common.Quantities;
import io.varve.store.StoreException;
import io.varve.table.PendingCommits;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableState;
import io.varve.table.admin.Finding.Kind;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import java.io.IOException;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeMap;

/**
 * Checks a table's files against its log. It writes nothing, and may run beside sinks and rewrites.
 *
 * <p>The log names only the files of versions that are not pruned. An older file is checked by being read, and its loss
 * shows as a shortfall against the table's count of rows.
 */
public final class Verify {
    private static final String RESTORE = " Restore it from a backup or from the bucket's versions. Failing that, load"
            + " the topic into a new table while Kafka still has the records.";

    /** Reads data files, one at a time; this module knows no file format. */
    public interface Contents {
        /** Checks only names and sizes. */
        Contents UNREAD = (state, file) -> OptionalLong.empty();

        /**
         * Reads a whole file and returns its rows, deleted ones too, if they can be counted. Any exception means that the file is damaged,
         * unless a {@link StoreException} caused it.
         */
        OptionalLong read(TableState state, DataFile file) throws IOException;
    }

    /**
     * What a check found.
     *
     * @param snapshot what was checked
     * @param beyondLog how many of the files are older than the oldest version that is kept
     * @param replaced how many could not be checked because a rewrite replaced them meanwhile
     */
    public record Report(Snapshot snapshot, List<Finding> findings, long beyondLog, long replaced) {}

    private final Table table;
    private final Contents contents;
    private final Snapshot snapshot;
    private final List<Finding> findings = new ArrayList<>();
    private final Map<String, StagedFile> logged = new TreeMap<>();
    private final Map<String, Long> removedBy = new HashMap<>();
    private final Set<String> unpublished = new HashSet<>();
    private final Set<String> removedSince = new HashSet<>();
    private long checkedUpTo;
    private long beyondLog;
    private long replaced;
    private long rows;
    private boolean countedAll = true;

    private Verify(Table table, Contents contents) {
        this.table = table;
        this.contents = contents;
        snapshot = PendingCommits.of(table).preview("");
        checkedUpTo = snapshot.state().version();
    }

    public static Report run(Table table, Clock clock, Contents contents) {
        return new Verify(table, contents).report(clock);
    }

    private Report report(Clock clock) {
        TableState state = snapshot.state();
        // The id is in the log's first entry, which no other step reads.
        table.id();
        for (Unpublished version : Unpublished.of(table, state, clock.instant())) {
            version.change().added().forEach(file -> unpublished.add(file.path()));
            Kind kind = version.stuck() ? Kind.STUCK_VERSION : Kind.PENDING_VERSION;
            findings.add(new Finding(kind, "version " + version.change().version(), version.describe()));
        }
        long oldest = table.oldestVersion();
        List<TableChange> changes = table.changes(oldest - 1, state.version());
        for (TableChange change : changes) {
            change.removed().forEach(logged::remove);
            change.removed().forEach(path -> removedBy.put(path, change.version()));
            change.added().forEach(file -> logged.put(file.path(), file));
        }
        findings.addAll(Overlaps.in(changes, state));

        Map<String, Long> sizes = new HashMap<>();
        table.store().list("").forEach(file -> sizes.put(file.path(), file.bytes()));
        Instant logStart = oldest <= 1
                ? Instant.MIN
                : changes.isEmpty() ? state.time() : changes.get(0).time();
        for (DataFile file : snapshot.files()) {
            StagedFile expected = logged.remove(file.path());
            if (expected == null) {
                placeUnknown(file, logStart);
            }
            Long size = sizes.get(file.path());
            long bytes = expected == null ? file.bytes() : expected.bytes();
            if (size == null) {
                absent(file.path());
            } else if (size != bytes) {
                fault(
                        Kind.WRONG_SIZE,
                        file.path(),
                        "has " + size + " bytes, where " + bytes + " were written." + RESTORE);
            } else {
                read(file, expected == null ? file.rows() : expected.rows());
            }
        }
        logged.keySet().forEach(this::absent);
        if (countedAll && state.rows() != TableState.UNCOUNTED && rows != state.rows()) {
            findings.add(new Finding(
                    Kind.WRONG_ROW_COUNT,
                    table.store().url(),
                    "The files of " + table.store().url() + " hold " + Quantities.count(rows, "row") + ", where "
                            + state.rows() + (state.rows() == 1 ? " was" : " were")
                            + " committed. A log entry was cut short, or a file older than the log"
                            + " was removed, added or changed."));
        }
        return new Report(snapshot, List.copyOf(findings), beyondLog, replaced);
    }

    private void placeUnknown(DataFile file, Instant logStart) {
        Long version = removedBy.get(file.path());
        if (version != null) {
            fault(
                    Kind.UNCOMMITTED_FILE,
                    file.path(),
                    "was removed by version " + version + ", but is back. Move it out of the table, and keep"
                            + " it until `varve verify` finds no fault.");
        } else if (!FileNames.isOurs(file.path())) {
            findings.add(new Finding(Kind.FOREIGN_FILE, file.path(), file.path() + " was not written by Varve."));
        } else if (file.rows() == DataFile.UNCOUNTED
                && FileNames.timeOf(file.path()).orElse(file.modified()).isAfter(logStart)) {
            fault(
                    Kind.UNCOMMITTED_FILE,
                    file.path(),
                    "is in no commit: it was copied in, or the log has lost"
                            + " the entry that added it. It may hold the only copy of its rows, so keep it. Restore the log from a"
                            + " backup, or put `kept-` before the file's name to keep it in the table as another writer's file."
                            + " Move it out of the table only if you know that its rows are in other files.");
        } else {
            beyondLog++;
        }
    }

    private void read(DataFile file, long expected) {
        OptionalLong found;
        try {
            found = contents.read(snapshot.state(), file);
        } catch (IOException | RuntimeException e) {
            if (table.store().stat(file.path()).isEmpty()) {
                absent(file.path());
                return;
            }
            Causes.find(e, StoreException.class).ifPresent(failure -> {
                throw failure;
            });
            fault(Kind.DAMAGED_FILE, file.path(), "cannot be read: " + e.getMessage() + "." + RESTORE);
            return;
        }
        if (found.isEmpty()) {
            countedAll = false;
        } else if (expected != DataFile.UNCOUNTED && found.getAsLong() != expected) {
            fault(
                    Kind.WRONG_ROW_COUNT,
                    file.path(),
                    "has " + Quantities.count(found.getAsLong(), "row") + ", where " + expected
                            + (expected == 1 ? " was" : " were") + " written." + RESTORE);
        } else if (FileNames.isOurs(file.path())) {
            rows += FileNames.isSideFile(file.path())
                    ? 0
                    : found.getAsLong() - file.deleted().count();
        }
    }

    private void absent(String path) {
        countedAll = false;
        if (unpublished.contains(path)) {
            return;
        }
        if (!removedSince.contains(path)) {
            long newest = table.requireState().version();
            table.changes(checkedUpTo, newest).forEach(change -> removedSince.addAll(change.removed()));
            checkedUpTo = newest;
        }
        if (removedSince.contains(path)) {
            replaced++;
        } else {
            fault(Kind.MISSING_FILE, path, "is missing." + RESTORE);
        }
    }

    /** A fault that is named explains a wrong total, which is then not reported as well. */
    private void fault(Kind kind, String path, String problem) {
        countedAll = false;
        findings.add(new Finding(kind, path, path + " " + problem));
    }
}
