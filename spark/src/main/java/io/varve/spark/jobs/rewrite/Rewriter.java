package io.varve.spark.jobs.rewrite;

import io.varve.command.Units;
import io.varve.common.Quantities;
import io.varve.spark.data.Commits;
import io.varve.spark.data.RunTag;
import io.varve.spark.data.Sql;
import io.varve.spark.data.TableFrames;
import io.varve.spark.data.TableShape;
import io.varve.spark.data.Tasks;
import io.varve.spark.jobs.JobContext;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.apache.spark.TaskContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;
import org.roaringbitmap.RoaringBitmap;

/**
 * Takes bins through to their commits, one directory an entry, and keeps the tally.
 *
 * <p>Directories go in waves. A wave is one Spark job that stages its bins, and then the driver commits and publishes
 * each of its directories. So the driver holds the handles of one wave only, and a crash wastes no more than that.
 */
final class Rewriter {
    private static final int LEAST_WAVE = 200;

    private final JobContext context;
    private final Table table;
    private final boolean sameRows;
    private final RunTag tag = RunTag.create();
    /** By directory, the number of files that its last commit added. */
    private final Map<String, Integer> landed = new HashMap<>();

    private final List<String> faults = new ArrayList<>();
    private final Map<String, StagedFile> written = new HashMap<>();
    private boolean started;
    private long filesIn;
    private long bytesIn;
    private long bytesOut;
    private long rowsDropped;

    Rewriter(JobContext context, Table table, boolean sameRows) {
        this.context = context;
        this.table = table;
        this.sameRows = sameRows;
    }

    /**
     * @param directories the bins of each
     * @param sortBy null to keep the rows' order
     * @return the directories in which another job replaced an input first
     */
    Set<String> run(TableShape shape, long readVersion, List<List<Bin>> directories, @Nullable String sortBy) {
        Set<String> lost = new TreeSet<>();
        long files = directories.stream()
                .flatMap(List::stream)
                .mapToLong(bin -> bin.files().size())
                .sum();
        context.progress().accept(shape.address() + ": rewriting " + Quantities.count(files, "file"));
        for (int from = 0; from < directories.size(); ) {
            started = true;
            int size = Math.max(
                    LEAST_WAVE, 8 * context.spark().get().sparkContext().defaultParallelism());
            List<Bin> wave = new ArrayList<>();
            int to = from;
            while (to < directories.size() && wave.size() < size) {
                wave.addAll(directories.get(to++));
            }
            Iterator<BinResult> results = tag.sweepingOnFailure(table.store(), () -> stage(shape, wave, sortBy))
                    .iterator();
            for (List<Bin> bins : directories.subList(from, to)) {
                if (!commit(
                        readVersion,
                        bins,
                        bins.stream().map(bin -> results.next()).toList(),
                        sortBy == null)) {
                    lost.add(bins.get(0).directory());
                }
            }
            from = to;
            context.progress()
                    .accept(shape.address() + ": " + to + " of " + Quantities.count(directories.size(), "directory"));
        }
        return lost;
    }

    private List<BinResult> stage(TableShape shape, List<Bin> wave, @Nullable String sortBy) {
        SparkSession spark = context.spark().get();
        RunTag run = tag;
        if (sortBy == null) {
            return Tasks.run(spark, wave, bin -> new BinCopy(shape, bin, run).inOrder());
        }
        List<String> columns =
                new ArrayList<>(List.of(TableFrames.columns(shape).fieldNames()));
        columns.addAll(List.of(TableFrames.FILE, TableFrames.POSITION, TableFrames.ROW));
        Dataset<Row> sorted = Sql.query(
                TableFrames.read(spark, shape, wave.stream().map(Bin::inputs).toList(), columns),
                "SELECT " + TableFrames.ROW,
                "SORT BY " + sortBy + "\n, " + TableFrames.FILE + ", " + TableFrames.POSITION);
        // SORT BY moves no row to another partition, so a partition's number is its bin's.
        return Tasks.run(sorted, rows -> new BinCopy(shape, wave.get(TaskContext.getPartitionId()), run).from(rows));
    }

    /** False if another job got there first. */
    private boolean commit(long readVersion, List<Bin> bins, List<BinResult> results, boolean inOrder) {
        List<StagedFile> outputs = new ArrayList<>();
        Map<String, Long> inputRows = new HashMap<>();
        for (BinResult result : results) {
            outputs.addAll(result.outputs());
            inputRows.putAll(result.inputRows());
        }
        if (results.stream().anyMatch(result -> result.fault() != null)) {
            table.discard(outputs);
            List<String> damage = results.stream()
                    .filter(result -> result.fault() != null && !result.gone())
                    .map(result -> result.fault() + " Its directory is left as it was.")
                    .toList();
            faults.addAll(damage);
            return !damage.isEmpty();
        }
        List<DataFile> inputs =
                bins.stream().flatMap(bin -> bin.files().stream()).toList();
        requireAllRows(bins, inputRows, outputs);
        List<String> paths = inputs.stream().map(DataFile::path).toList();
        Map<String, Long> deleted = inputs.stream()
                .filter(input -> input.deleted().count() > 0)
                .collect(Collectors.toMap(
                        DataFile::path, input -> input.deleted().count()));
        CommitRequest rewrite = CommitRequest.of(
                sameRows ? TableChange.Kind.COMPACT : TableChange.Kind.REPLACE,
                new RemovedFiles(readVersion, paths, inputRows, inOrder && deleted.isEmpty(), deleted),
                outputs);
        if (Commits.rewrite(table, rewrite) instanceof Commit.Lost) {
            return false;
        }
        landed.put(bins.get(0).directory(), outputs.size());
        for (DataFile input : inputs) {
            // A later pass may take up what an earlier one wrote, and the tally is of the whole job.
            if (written.remove(input.path()) != null) {
                bytesOut -= input.bytes();
            } else {
                filesIn++;
                bytesIn += input.bytes();
            }
        }
        outputs.forEach(output ->
                written.put(output.path(), StagedFile.logged(output.path(), output.rows(), output.bytes(), "")));
        bytesOut += outputs.stream().mapToLong(StagedFile::bytes).sum();
        bins.forEach(bin -> bin.dropped().values().forEach(rows -> rowsDropped += rows.getLongCardinality()));
        return true;
    }

    /** The last proof before inputs are given up: each of their rows is in an output, was deleted, or was to be erased. */
    private void requireAllRows(List<Bin> bins, Map<String, Long> inputRows, List<StagedFile> outputs) {
        long expected = 0;
        for (Bin bin : bins) {
            expected += bin.inputs().stream()
                    .mapToLong(input -> inputRows.getOrDefault(input.path(), 0L)
                            - input.deleted().count())
                    .sum();
            expected -= bin.dropped().values().stream()
                    .mapToLong(RoaringBitmap::getLongCardinality)
                    .sum();
        }
        long found = outputs.stream().mapToLong(StagedFile::tableRows).sum();
        if (found != expected) {
            table.discard(outputs);
            throw new IllegalStateException("The new files for " + table.store().url() + "/"
                    + bins.get(0).directory() + " hold " + found + " rows instead of " + expected
                    + ", so they were not committed");
        }
    }

    /** Discards what failed and speculative attempts left staged. */
    void finish() {
        if (started) {
            tag.sweep(table.store());
        }
    }

    /** The files that this job has committed and not replaced again. */
    Collection<StagedFile> written() {
        return written.values();
    }

    boolean wroteSeveralIn(String directory) {
        return landed.getOrDefault(directory, 0) > 1;
    }

    boolean changedNothing() {
        return landed.isEmpty();
    }

    long rowsDropped() {
        return rowsDropped;
    }

    List<String> faults() {
        return faults.stream().distinct().toList();
    }

    /** Such as {@code 20 files (3 MiB) into 2 (2.1 MiB) in 2 directories}. */
    String tally() {
        return String.format(
                Locale.ROOT,
                "%s (%s) into %,d (%s) in %s",
                Quantities.count(filesIn, "file"),
                Units.bytes(bytesIn),
                written.size(),
                Units.bytes(bytesOut),
                Quantities.count(landed.size(), "directory"));
    }
}
