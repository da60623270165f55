package io.varve.spark.jobs;

import io.varve.spark.data.Commits;
import io.varve.spark.data.FileOrder;
import io.varve.spark.data.FileSchemas;
import io.varve.spark.data.Siblings;
import io.varve.spark.data.Sql;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableShape;
import io.varve.spark.data.Tasks;
import io.varve.spark.data.UnreadableFileException;
import io.varve.table.DataFile;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.catalyst.InternalRow;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * Removes the rows that meet a condition.
 *
 * <p>Spark finds their positions, reading only the columns that the condition needs. Each file that has any is then
 * copied without them, so the rows that stay are never converted. A directory that another job rewrites meanwhile still
 * holds the rows, in other files, and is searched again.
 */
public final class Erase {
    private static final int MOST_TRIES = 10;

    /**
     * @param where an SQL condition on rows
     * @param directories an SQL condition on the directories to search
     */
    public record Options(String where, @Nullable String directories, boolean dryRun) {}

    private final JobContext context;
    private final TableAddress address;
    private final Options options;
    private final Table table;
    private final Rewriter rewriter;

    public Erase(JobContext context, TableAddress address, Options options) {
        this.context = context;
        this.address = address;
        this.options = options;
        this.table = context.tables().apply(address);
        this.rewriter = new Rewriter(context, table, false);
    }

    public Summary run() {
        Instant start = TableAddress.surroundings().clock().instant();
        Predicate<String> unfinished = directory -> true;
        for (int tries = 0; tries < MOST_TRIES; tries++) {
            Snapshot snapshot = Commits.patiently(() -> options.dryRun() ? table.preview("") : table.snapshot(""));
            Siblings siblings = new Siblings(snapshot.files());
            Optional<TableShape> read = ReadableTable.shape(context, address, snapshot.state(), siblings.values());
            if (read.isEmpty()) {
                return Summary.of("no rows match");
            }
            Predicate<String> searched = unfinished;
            List<DataFile> files = context.inDirectories(read.get(), siblings.values(), options.directories()).stream()
                    .filter(file -> searched.test(file.directory()))
                    .toList();
            Optional<Map<String, RoaringBitmap>> matches = search(read.get(), files);
            if (matches.isEmpty()) {
                continue;
            } else if (options.dryRun()) {
                long rows = matches.get().values().stream()
                        .mapToLong(RoaringBitmap::getLongCardinality)
                        .sum();
                return Summary.of("would erase " + Summary.count(rows, "row") + " from "
                        + Summary.count(matches.get().size(), "file"));
            }
            Set<String> lost = rewrite(read.get(), snapshot.state(), siblings, matches.get());
            if (lost.isEmpty()) {
                rewriter.finish();
                return summary(start);
            }
            unfinished = lost::contains;
        }
        throw new TableException("Other jobs keep rewriting " + address + ", so after erasing "
                + Summary.count(rewriter.rowsDropped(), "row") + " some may be left. Stop them and run this again.");
    }

    /** By path, the positions of matching rows; empty if another job has replaced a file. */
    private Optional<Map<String, RoaringBitmap>> search(TableShape shape, List<DataFile> files) {
        SparkSession spark = context.spark().get();
        List<String> columns = new ArrayList<>(Sql.columnsOf(spark, shape, options.where()));
        columns.addAll(List.of(TableFrames.FILE, TableFrames.POSITION));
        context.progress().accept(address + ": searching " + Summary.count(files.size(), "file"));
        Dataset<Row> found = TableFrames.read(spark, shape, TableFrames.group(files, shape.targetBytes()), columns)
                .where(options.where())
                .select(TableFrames.FILE, TableFrames.POSITION);
        Map<String, RoaringBitmap> matches = new HashMap<>();
        try {
            for (Map<Integer, RoaringBitmap> part : Tasks.run(found, Erase::positions)) {
                part.forEach(
                        (file, rows) -> matches.merge(files.get(file).path(), rows, (a, b) -> RoaringBitmap.or(a, b)));
            }
            return Optional.of(matches);
        } catch (Exception e) {
            // Spark throws checked exceptions that its methods do not declare.
            if (Tasks.cause(e, UnreadableFileException.class)
                    .filter(UnreadableFileException::isGone)
                    .isEmpty()) {
                throw e;
            }
            return Optional.empty();
        }
    }

    private static Map<Integer, RoaringBitmap> positions(Iterator<InternalRow> rows) {
        Map<Integer, RoaringBitmap> byFile = new HashMap<>();
        rows.forEachRemaining(row -> byFile.computeIfAbsent(row.getInt(0), file -> new RoaringBitmap())
                .add(Math.toIntExact(row.getLong(1))));
        byFile.values().forEach(RoaringBitmap::runOptimize);
        return byFile;
    }

    private Set<String> rewrite(
            TableShape read, TableState state, Siblings siblings, Map<String, RoaringBitmap> matches) {
        if (matches.isEmpty()) {
            return Set.of();
        }
        TableShape shape = read.with(FileSchemas.record(table, state, read.schema()), read.files(), Long.MAX_VALUE);
        List<DataFile> files = siblings.values().stream()
                .filter(file -> matches.containsKey(file.path()))
                .toList();
        List<List<Bin>> directories = FileOrder.byDirectory(files).values().stream()
                .map(directory -> directory.stream()
                        .map(file -> Bin.of(
                                List.of(file),
                                siblings,
                                FileOrder.time(file),
                                Map.of(file.path(), Objects.requireNonNull(matches.get(file.path())))))
                        .toList())
                .toList();
        return rewriter.run(shape, state.version(), directories, null);
    }

    private Summary summary(Instant start) {
        List<String> notes = new ArrayList<>();
        if (!address.isPlain() && !rewriter.changedNothing()) {
            notes.add("Delta keeps the replaced files, and so the erased rows, until VACUUM removes them.");
        }
        // They cannot be discarded here: a writer that is alive may be about to commit one.
        long uploads = Commits.patiently(table.store()::staged).stream()
                .filter(file -> file.started().isBefore(start))
                .count();
        if (uploads > 0) {
            notes.add(
                    "Other writers left " + Summary.count(uploads, "staged file") + " that no reader sees, but that may"
                            + " hold matching rows. The sink discards such files after seven days.");
        }
        String text = rewriter.changedNothing()
                ? (rewriter.faults().isEmpty() ? "no rows match" : "erased nothing")
                : "erased " + Summary.count(rewriter.rowsDropped(), "row") + ", rewriting " + rewriter.tally();
        return new Summary(text, notes, rewriter.faults());
    }
}
