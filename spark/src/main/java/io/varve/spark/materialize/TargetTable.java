package io.varve.spark.materialize;

import io.varve.cdc.ChangeColumns;
import io.varve.common.UserException;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileProperties;
import io.varve.formats.RowWriter;
import io.varve.spark.data.Commits;
import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.RunTag;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.layout.Partitioning;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The table of current rows, as one try at a run found it. */
final class TargetTable {
    /** The URL of the change table. It also marks the target as this job's to overwrite. */
    static final String SOURCE = TableState.MATERIALIZED_FROM;

    private static final String CHECKPOINT = "materialize.checkpoint";
    /** Changes with each commit, so that of two runs at once only one lands. */
    private static final String RUN = "materialize.run";

    private static final Logger LOG = LoggerFactory.getLogger(TargetTable.class);
    private static final long DEFAULT_FILE_BYTES = 64 << 20;

    private final Table table;
    private final TableShape shape;
    private final ChangeTable source;
    private final CommittedFiles committed;
    private final Snapshot snapshot;
    private final String optionsText;

    private TargetTable(
            Table table, TableShape shape, ChangeTable source, CommittedFiles committed, Materialize.Options options) {
        optionsText = new RememberedOptions(options.key(), options.excluded(), options.partialSnapshots()).text();
        this.table = table;
        this.shape = shape;
        this.source = source;
        this.committed = committed;
        this.snapshot = committed.snapshot();
    }

    /**
     * Starts the table if need be, and publishes what a run that crashed has committed.
     *
     * @throws TableException if the directory holds something else
     */
    static TargetTable open(Table table, TableAddress address, ChangeTable source, Materialize.Options options) {
        Optional<TableState> found = Commits.retrying(table::state);
        if (found.isPresent()) {
            requireOwn(found.get(), address, source, options.full());
        } else if (table.store().list("").stream().anyMatch(file -> FileNames.isData(file.path()))) {
            throw new TableException(address + " already holds files. Name a new directory.");
        }
        Map<String, String> settings = new HashMap<>(Map.of(TableShape.TARGET_BYTES, "" + DEFAULT_FILE_BYTES));
        found.ifPresent(state -> settings.putAll(state.properties()));
        settings.putAll(options.files());
        String format = settings.getOrDefault(
                "file.format", found.map(state -> state.layout().fileFormat()).orElse("parquet"));
        if (FileFormat.parse(format) == FileFormat.BYTES) {
            throw new UserException("file.format=bytes cannot hold rows. Use parquet, avro or json.");
        }
        Layout layout =
                Partitioning.parse("", "UTC").layout(FileFormat.parse(format).toString());
        TableShape shape = TableShape.of(address, layout, source.columns().target(), settings);
        FileEncoder.of(shape.files(), shape.schema());
        // A run that changes the schema writes every file again, so the old schema need not merge with the new.
        table.checkSchema(null, shape.schema());
        Commits.retrying(() -> table.create(layout));
        return new TargetTable(
                table,
                shape.with(
                        Commits.retrying(() -> table.storedForm(shape.schema())), shape.files(), shape.targetBytes()),
                source,
                CommittedFiles.of(address, table, Commits.retrying(() -> table.snapshot(""))),
                options);
    }

    /** The source still has every row, so a damaged target is made anew. */
    void requireWhole() throws FullRunNeeded {
        Optional<String> path = committed.anyFaultyPath();
        if (path.isPresent()) {
            throw new FullRunNeeded("the target's file " + path.get() + " is not as it was committed");
        }
    }

    private static void requireOwn(TableState state, TableAddress address, ChangeTable source, boolean full) {
        String madeFrom = state.properties().get(SOURCE);
        if (!state.sources().isEmpty() || (madeFrom == null && state.schema() != null)) {
            throw new TableException(address + " is a table that materialize did not make. Name a new directory.");
        } else if (madeFrom != null && !madeFrom.equals(source.shape().address().toString()) && !full) {
            throw new TableException(address + " holds the rows of " + madeFrom
                    + ". Name another directory, or give --full to replace them.");
        }
    }

    TableShape shape() {
        return shape;
    }

    List<DataFile> files() {
        return snapshot.files();
    }

    /** Whether the target has stored this run's options already. */
    boolean remembersOptions() {
        return property(RememberedOptions.PROPERTY).equals(optionsText);
    }

    /** Whether a run has ever finished. */
    boolean isMade() {
        return !property(RUN).isEmpty();
    }

    /** @throws FullRunNeeded if this run cannot go on from the last */
    MaterializeCheckpoint checkpoint() throws FullRunNeeded {
        MaterializeCheckpoint last = MaterializeCheckpoint.parse(property(CHECKPOINT))
                .orElseThrow(() -> new FullRunNeeded("the target has no checkpoint that this release reads"));
        if (!last.recipe().equals(source.recipe())) {
            throw new FullRunNeeded("the key or the options are not those of the last run");
        } else if (!last.ranges().stream()
                .map(KeyRange::path)
                .collect(Collectors.toSet())
                .equals(files().stream().map(DataFile::path).collect(Collectors.toSet()))) {
            throw new FullRunNeeded("something else has changed the target's files");
        }
        return last;
    }

    /** Whether an earlier release made the rows, by rules that could skip some of this source's changes. */
    boolean mayLackChanges(MaterializeCheckpoint last) {
        return last.mayLackChanges(property(CHECKPOINT));
    }

    /** Removes the files of a run that failed before its commit, whether the table format stages them or not. */
    void discard(RunTag tag, Exception failure) {
        try {
            tag.sweep(table.store());
            Set<String> live = files().stream().map(DataFile::path).collect(Collectors.toSet());
            table.store().list("").stream()
                    .map(Store.Entry::path)
                    .filter(path -> path.contains("-" + tag.text() + "-") && !live.contains(path))
                    .forEach(table.store()::delete);
        } catch (StoreException e) {
            failure.addSuppressed(e);
        }
    }

    /** A file with no rows, from which readers of an empty table still get its columns. */
    StagedFile stageEmptyFile(RunTag tag) {
        String stem = FileNames.after(files().stream().map(DataFile::path).toList(), TableAddress.tableContext());
        try (Staging staging = table.stage(
                        PartitionValues.NONE, tag.name(stem, 0) + shape.files().suffix());
                RowWriter rows = FileEncoder.of(shape.files(), shape.schema()).open(staging.out())) {
            rows.finish();
            return staging.finish(0, List.of());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Swaps files, and sets the schema and the checkpoint, all in one entry.
     *
     * @return false if another run got in first
     */
    boolean commit(List<String> replaced, List<StagedFile> files, MaterializeCheckpoint checkpoint) {
        Map<String, Long> rows = MaterializeCheckpoint.parse(property(CHECKPOINT)).stream()
                .flatMap(last -> last.ranges().stream())
                .collect(Collectors.toMap(KeyRange::path, KeyRange::rows));
        Map<String, String> properties = Map.of(
                SOURCE,
                source.shape().address().toString(),
                RUN,
                UUID.randomUUID().toString(),
                CHECKPOINT,
                checkpoint.text(),
                RememberedOptions.PROPERTY,
                optionsText,
                FileProperties.COMPRESSION,
                shape.files().compression(),
                TableShape.TARGET_BYTES,
                Long.toString(shape.targetBytes()));
        List<String> key =
                source.columns().key().stream().map(ChangeColumns::unescape).toList();
        CommitRequest rewrite = CommitRequest.replace(
                        new RemovedFiles(snapshot.state().version(), replaced, rows, false), files)
                .requiring(Map.of(RUN, property(RUN)))
                .withUpdate(new Update(shape.schema(), key, Map.of(), properties));
        boolean landed = Commits.rewrite(table, rewrite) instanceof Commit.Landed;
        if (landed) {
            cleanUp();
        }
        return landed;
    }

    /** No sink does this for the target. A failure must not make a commit that landed look failed. */
    private void cleanUp() {
        try {
            table.cleanUp();
        } catch (StoreException e) {
            LOG.warn("Left the old log entries of {} for the next run: {}", shape.address(), e.getMessage());
        }
    }

    private String property(String name) {
        return snapshot.state().properties().getOrDefault(name, "");
    }
}
