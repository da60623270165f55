package io.varve.spark.materialize;

import io.varve.cdc.ChangeColumns;
import io.varve.cdc.fold.FoldException;
import io.varve.cdc.fold.KeyChanges;
import io.varve.common.Causes;
import io.varve.row.Columns;
import io.varve.spark.data.Commits;
import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.spark.data.UnreadableFileException;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.ReadableTable;
import io.varve.spark.jobs.Summary;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Brings a table of current rows up to date with a table of change events.
 *
 * <ol>
 *   <li>The source's log says which files are new since the target's {@link MaterializeCheckpoint}.
 *   <li>A first pass, by Kafka partition, finds which of their events count: see {@link SourceEvents}.
 *   <li>If keys changed, {@link KeyChanges} finds where their rows' large values are.
 *   <li>A second pass, by key, merges the events into the files that hold those keys: see {@link MergePass}.
 *   <li>One log entry swaps the files and moves the checkpoint. A crash before it leaves the target as it was, and the
 *       next run finishes one after it.
 * </ol>
 *
 * <p>A full run is the same with all files and an empty target. The target keeps nothing about a row but its values, so
 * where new events cannot simply be laid on top of the old, a run {@linkplain FullRunNeeded starts over}.
 */
public final class Materialize {
    /** Source files of up to this many bytes in all are merged without starting Spark. */
    public static final long LOCAL_BYTES = 8 << 20;

    private static final int MOST_TRIES = 5;

    /**
     * @param key empty for the key in the source's log
     * @param excluded columns to leave out
     * @param full whether to read the whole source even if there is a checkpoint
     * @param partialSnapshots whether a snapshot may hold only some rows, and so removes none
     * @param files the sink's {@code file.*} keys, for the target
     */
    public record Options(
            List<String> key,
            List<String> excluded,
            @Nullable Instant asOf,
            boolean full,
            boolean partialSnapshots,
            Map<String, String> files,
            long localBytes) {}

    private final JobContext context;
    private final TableAddress from;
    private final TableAddress to;
    private final Options options;
    private final Table source;
    private final Table target;

    public Materialize(JobContext context, TableAddress from, TableAddress to, Options options) {
        to.requireApartFrom(from);
        this.context = context;
        this.from = from;
        this.to = to;
        this.options = options;
        source = context.tables().apply(from);
        target = context.tables().apply(to);
    }

    /** Whether a table that is met in a lake is one to materialize. */
    public static boolean holdsChanges(TableState table) {
        return table.schema() != null
                && !table.properties().containsKey(TargetTable.SOURCE)
                && table.schema().getFields().stream()
                        .map(Columns::name)
                        .anyMatch(List.of(ChangeColumns.OP, ChangeColumns.DELETED)::contains);
    }

    public Summary run() {
        for (int tries = 0; tries < MOST_TRIES; tries++) {
            try {
                Optional<Summary> summary = attempt();
                if (summary.isPresent()) {
                    return summary.get();
                }
            } catch (Exception e) {
                // Spark throws checked exceptions that its methods do not declare.
                Optional<FoldException> unusable = Causes.find(e, FoldException.class);
                if (unusable.isPresent()) {
                    throw new TableException(from + " " + unusable.get().getMessage(), e);
                }
                if (!UnreadableFileException.isAboutGoneFile(e)) {
                    throw e;
                }
            }
        }
        throw new TableException("Files of " + from + " or of " + to + " went missing during each of " + MOST_TRIES
                + " tries. Run this again when no other job is rewriting them; `varve verify` finds lost files.");
    }

    /** Empty if another run got in first. */
    private Optional<Summary> attempt() {
        Snapshot snapshot = Commits.retrying(() -> source.snapshot(""));
        snapshot = new Snapshot(snapshot.state(), snapshot.dataFiles());
        Optional<TableShape> shape = ReadableTable.shape(context, from, snapshot.state(), snapshot.files());
        if (shape.isEmpty()) {
            return Optional.of(Summary.of("no rows yet"));
        }
        // Rows go from the source to the target as they are, so they are read in the types that the target stores.
        TableShape own = shape.get();
        TableShape read =
                own.with(Commits.retrying(() -> target.storedForm(own.schema())), own.files(), own.targetBytes());
        ChangeTable table = ChangeTable.of(read, snapshot.state(), options);
        TargetTable current = TargetTable.open(target, to, table, options);
        EventShuffle shuffle = new EventShuffle(context.spark(), options.localBytes());
        if (options.full() || !current.isMade()) {
            return new MaterializeRun(shuffle, table, checked(snapshot, current.isMade()), current).full(null);
        }
        try {
            current.requireWhole();
            return new MaterializeRun(shuffle, table, snapshot, current).incremental(source);
        } catch (FullRunNeeded reason) {
            context.progress().accept(from + ": reading all of it, because " + reason.getMessage());
            return new MaterializeRun(shuffle, table, checked(snapshot, current.isMade()), current)
                    .full(reason.getMessage());
        }
    }

    /** A run that reads all of the source needs every row that was ever committed to it. */
    private Snapshot checked(Snapshot listed, boolean targetExists) {
        CommittedFiles committed = CommittedFiles.of(from, source, listed);
        List<DataFile> values = committed.snapshot().dataFiles();
        if (!options.full() && !targetExists) {
            committed.requireWhole(values, context.spark());
        } else {
            // The run counts the events that missing files held. It then stops, unless the user asked for --full.
            values = values.stream().filter(file -> !committed.isMissing(file)).toList();
            committed.requireInPlace(values);
        }
        return new Snapshot(listed.state(), values);
    }
}
