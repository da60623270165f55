package io.varve.spark.jobs.rewrite;

import io.varve.common.Quantities;
import io.varve.spark.data.Commits;
import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.FileOrder;
import io.varve.spark.data.FileSchemas;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableShape;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.ReadableTable;
import io.varve.spark.jobs.Summary;
import io.varve.table.Capability;
import io.varve.table.PendingCommits;
import io.varve.table.Reclaimed;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.DeletedRows;
import io.varve.upsert.batch.MovedRows;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * Removes the rows that meet a condition.
 *
 * <p>Spark finds their positions. Each file that has any is then copied without them, so the rows that stay are never
 * converted. A directory that another job rewrites meanwhile still holds the rows, in other files, and is searched
 * again. A row that is only marked as deleted is still in its file, so it is searched too. Last, the files that only
 * earlier versions use are searched, and the table's history is expired if any matches. So are the old rows that an upsert table keeps of key changes.
 */
public final class Erase {
    private static final int MOST_TRIES = 10;

    /**
     * @param where an SQL condition on rows
     * @param directories an SQL condition on the directories to search
     * @param keepHistory whether the table's earlier versions keep their files, and so the rows
     */
    public record Options(String where, @Nullable String directories, boolean keepHistory, boolean dryRun) {}

    private final JobContext context;
    private final TableAddress address;
    private final Options options;
    private final Table table;
    private final Rewriter rewriter;
    private final RowSearch search;
    private final Set<String> faults = new LinkedHashSet<>();

    public Erase(JobContext context, TableAddress address, Options options) {
        this.context = context;
        this.address = address;
        this.options = options;
        this.table = context.tables().apply(address);
        this.rewriter = new Rewriter(context, table, false);
        this.search = new RowSearch(context, options.where());
    }

    /** Whether the table has any of these columns. The set ignores letter case. */
    public boolean hasAnyOf(Set<String> columns) {
        Snapshot snapshot = Commits.retrying(() -> PendingCommits.of(table).preview(""));
        return ReadableTable.shape(context, address, snapshot.state(), snapshot.dataFiles()).stream()
                .flatMap(shape -> Stream.of(TableFrames.columns(shape).fieldNames()))
                .anyMatch(columns::contains);
    }

    public Summary run() {
        Instant start = TableAddress.tableContext().clock().instant();
        Predicate<String> unfinished = directory -> true;
        for (int tries = 0; tries < MOST_TRIES; tries++) {
            CommittedFiles committed = CommittedFiles.of(
                    address,
                    table,
                    Commits.retrying(
                            () -> options.dryRun() ? PendingCommits.of(table).preview("") : table.snapshot("")));
            Snapshot snapshot = committed.snapshot();

            Optional<TableShape> read = ReadableTable.shape(context, address, snapshot.state(), snapshot.dataFiles());
            if (read.isEmpty()) {
                return Summary.of("no rows match");
            }
            Predicate<String> searched = unfinished;
            List<DataFile> files =
                    context.inDirectories(read.get(), snapshot.dataFiles(), options.directories()).stream()
                            .filter(file -> searched.test(file.directory()))
                            .toList();
            committed.requireInPlace(
                    files.stream().flatMap(DataFile::andSideFiles).toList());
            Optional<Map<String, RoaringBitmap>> matches = search.in(
                    read.get(),
                    files.stream()
                            .map(file -> file.withDeleted(DeletedRows.NONE))
                            .toList());
            if (matches.isEmpty()) {
                continue;
            }
            leaveOutDeletedRows(files, matches.get());
            if (options.dryRun()) {
                return preview(matches.get());
            }
            Set<String> lost = rewrite(committed, matches.get());
            if (lost.isEmpty()) {
                rewriter.finish();
                return summary(
                        clearCopies(read.get(), start, snapshot.state().layout().upserts()));
            }
            unfinished = lost::contains;
        }
        throw new TableException("Other jobs keep rewriting " + address + ", so after erasing "
                + Quantities.count(rewriter.rowsDropped(), "row") + " some may be left. Stop them and run this again.");
    }

    private Summary preview(Map<String, RoaringBitmap> matches) {
        long rows = matches.values().stream()
                .mapToLong(RoaringBitmap::getLongCardinality)
                .sum();
        List<String> notes = address.supports(Capability.SNAPSHOTS) && !options.keepHistory()
                ? List.of("That counts only current rows. Deleted rows that match go too, and if an earlier version has"
                        + " one, all earlier versions are deleted.")
                : List.of();
        return new Summary(
                "would erase " + Quantities.count(rows, "row") + " from " + Quantities.count(matches.size(), "file"),
                notes,
                List.of());
    }

    /** A file whose matches are all deleted rows keeps its entry, since copying it is what takes them out of the store. */
    private void leaveOutDeletedRows(List<DataFile> files, Map<String, RoaringBitmap> matches) {
        for (DataFile file : files) {
            RoaringBitmap rows = matches.get(file.path());
            if (rows != null) {
                Commits.retrying(() -> table.deletedRows(file))
                        .forEach(position -> rows.remove(Math.toIntExact(position)));
            }
        }
    }

    private Set<String> rewrite(CommittedFiles committed, Map<String, RoaringBitmap> matches) {
        TableState state = committed.snapshot().state();
        List<DataFile> matching = committed.snapshot().dataFiles().stream()
                .filter(file -> matches.containsKey(file.path()))
                .toList();
        Map<String, String> inexact = FileSchemas.notRewritable(context.spark(), address, state, matching);
        inexact.values()
                .forEach(reason -> faults.add(reason
                        + " It is left as it was, with its matching rows. Erase them with the program that wrote it."));
        List<DataFile> files = matching.stream()
                .filter(file -> !inexact.containsKey(file.path()))
                .toList();
        if (files.isEmpty()) {
            return Set.of();
        }
        committed.requireWhole(files, context.spark());
        // The columns of files that stay as they are do not enter the table's schema.
        TableShape read = ReadableTable.shape(context, address, state, files).orElseThrow();
        TableShape shape = read.with(FileSchemas.record(table, state, read.schema()), read.files(), Long.MAX_VALUE);
        List<List<Bin>> directories = FileOrder.byDirectory(files).values().stream()
                .map(directory -> directory.stream()
                        .map(file -> new Bin(
                                List.of(file),
                                FileOrder.time(file),
                                Map.of(file.path(), Objects.requireNonNull(matches.get(file.path())))))
                        .toList())
                .toList();
        return rewriter.run(shape, state.version(), directories, null);
    }

    /** Removes the copies that readers do not see, and tells of those that have to stay. */
    private List<String> clearCopies(TableShape shape, Instant start, boolean upserts) {
        List<String> notes = new ArrayList<>();
        long moved = upserts ? clearMovedRows(shape) : 0;
        if (moved > 0) {
            notes.add("Erased " + Quantities.count(moved, "row") + " that the sink had kept of key changes.");
        }
        if (address.supports(Capability.SNAPSHOTS)) {
            notes.addAll(clearHistory(shape, start));
        }
        table.cleanUp();
        // A writer that is alive may be about to commit any of the rest.
        long uploads = Commits.retrying(table.store()::staged).stream()
                .filter(file -> file.started().isBefore(start))
                .count();
        if (uploads > 0) {
            notes.add(
                    "Other writers left " + Quantities.count(uploads, "staged file") + " that no reader sees, but that"
                            + " may hold matching rows. The sink, or this job, discards such files after seven days.");
        }
        return notes;
    }

    private long clearMovedRows(TableShape shape) {
        MovedRows moved = new MovedRows(table, TableAddress.tableContext());
        return Commits.retrying(() ->
                moved.erase(shape.schema(), rows -> MovedRowSearch.matching(context, shape, options.where(), rows)));
    }

    private List<String> clearHistory(TableShape shape, Instant start) {
        if (options.keepHistory()) {
            return List.of(
                    "Earlier versions keep their files, and so any erased rows, until history.retention.ms or VACUUM removes them.");
        }
        UnusedFiles unused = Commits.retrying(() -> UnusedFiles.of(table));
        List<String> matching = List.copyOf(search.in(
                        shape, context.inDirectories(shape, unused.replaced(), options.directories()))
                .orElseThrow(() -> new TableException("The rows are erased, but another job is deleting old files of "
                        + address + ". Run this again, so that no copy stays."))
                .keySet());

        List<String> notes = new ArrayList<>();
        if (!matching.isEmpty()) {
            // A millisecond ahead, so that a commit of this very millisecond counts as before it.
            Instant now = TableAddress.tableContext().clock().instant().plusMillis(1);
            Reclaimed history = Commits.retrying(() -> table.expireHistory(now, false));
            notes.add("Deleted " + Quantities.count(history.files(), "file")
                    + " of earlier versions, since some held matching rows. Those versions can no longer be read.");
            notes.add("The table's log may keep those files' least and greatest values until its entries expire.");
            matching.stream()
                    .filter(path ->
                            Commits.retrying(() -> table.store().stat(path)).isPresent())
                    .forEach(path -> faults.add(
                            address + "/" + path + " holds matching rows, and a retained version still needs it."
                                    + " Drop any tag or branch that keeps it, and run this again."));
        }
        long unknown = unused.unknown().stream()
                .filter(file -> file.modified().isBefore(start))
                .count();
        if (unknown > 0) {
            notes.add("Left " + Quantities.count(unknown, "file") + " that the log does not name, but that may hold"
                    + " matching rows. `varve maintain` removes such files after seven days.");
        }
        return notes;
    }

    private Summary summary(List<String> notes) {
        faults.addAll(rewriter.faults());
        String text = rewriter.changedNothing()
                ? (faults.isEmpty() ? "no rows match" : "erased nothing")
                : "erased " + Quantities.count(rewriter.rowsDropped(), "row") + ", rewriting " + rewriter.tally();
        return new Summary(text, notes, List.copyOf(faults));
    }
}
