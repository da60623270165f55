package io.varve.spark.jobs.reprocess;

import io.varve.common.Quantities;
import io.varve.common.UserException;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileProperties;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.spark.data.Commits;
import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.FileSchemas;
import io.varve.spark.data.RunTag;
import io.varve.spark.data.StoredDecimals;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.ReadableTable;
import io.varve.spark.jobs.Summary;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.PendingCommits;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.admin.Rewind;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.file.StagedFile;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.table.retention.Retention;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * Copies a table to a new one with another format, codec or partitioning, and carries its offsets over.
 *
 * <p>Files go in batches, in the order of their paths, and each batch is one entry that also moves the {@link
 * ReprocessCheckpoint}. So running the job again goes on after a crash, and after success copies what the source has gained. The
 * entry requires the checkpoint before it, so two such jobs never both copy a batch.
 */
public final class Reprocess {
    private static final int FILES_PER_BATCH = 20_000;

    /**
     * @param where an SQL condition on rows
     * @param select an SQL select list
     * @param settings the sink's {@code file.*}, {@code partition.by} and {@code timezone}, where the target differs
     * @param batchBytes how much of the source goes into one entry
     */
    public record Options(
            @Nullable String where, @Nullable String select, Map<String, String> settings, long batchBytes) {}

    private final JobContext context;
    private final TableAddress from;
    private final TableAddress to;
    private final Options options;
    private final Table source;
    private final Table target;
    private final RunTag tag = RunTag.create();

    public Reprocess(JobContext context, TableAddress from, TableAddress to, Options options) {
        to.requireApartFrom(from);
        this.context = context;
        this.from = from;
        this.to = to;
        this.options = options;
        this.source = context.tables().apply(from);
        this.target = context.tables().apply(to);
    }

    public Summary run() {
        CommittedFiles committed = CommittedFiles.of(from, source, Commits.retrying(() -> source.snapshot("")));
        Snapshot snapshot = committed.snapshot();
        TableState read = snapshot.state();
        List<DataFile> sourceFiles = snapshot.dataFiles();
        TableShape shape = ReadableTable.shape(context, from, read, sourceFiles)
                .orElseThrow(() -> new TableException(from + " has no rows yet, so there is nothing to reprocess."));
        committed.requireWhole(sourceFiles, context.spark());
        Map<String, String> inexact = FileSchemas.notRewritable(context.spark(), from, read, sourceFiles);
        if (!inexact.isEmpty()) {
            throw new TableException(
                    String.join("\n", inexact.values())
                            + "\nNothing was copied. Move such files out of the table, or rewrite them with the program that wrote them.");
        }
        Map<String, String> settings = targetSettings(read);
        if (!settings.containsKey(FileProperties.JSON_DECIMALS)) {
            StoredDecimals.spelling(shape, read, sourceFiles)
                    .ifPresent(spelling -> settings.put(FileProperties.JSON_DECIMALS, spelling));
        }
        Partitioning partitioning = to.partitioning(Partitioning.parse(
                settings.getOrDefault("partition.by", read.layout().partitionBy()),
                settings.getOrDefault("timezone", read.layout().timezone())));
        Layout layout = partitioning.layout(format(read).toString());
        Conversion conversion = new Conversion(context, shape, options, partitioning);
        TableShape written = TableShape.of(to, layout, conversion.schema(), settings);
        if (format(read) == FileFormat.BYTES && written.schema().getFields().size() > 1) {
            throw new UserException("file.format=bytes keeps a single column. Pick it with --select.");
        }
        FileEncoder.of(written.files(), written.schema());

        String recipe = ReprocessCheckpoint.digest(Arrays.asList(from, options.where(), options.select()));
        TableState state = prepare(written, recipe, read.key(), settings);
        TableShape merged =
                written.with(Objects.requireNonNull(state.schema()), written.files(), written.targetBytes());
        ReprocessCheckpoint checkpoint = ReprocessCheckpoint.of(state).orElseThrow();
        Predicate<String> copied = checkpoint.copied(
                checkpoint.lastPath().isEmpty() ? List.of() : source.changes(checkpoint.version(), read.version()),
                read.layout().upserts()
                        || sourceFiles.stream().anyMatch(file -> file.deleted().count() > 0),
                () -> "Delete " + to + " and start again, with no compact or erase until the sink has moved over.");

        long rows = 0;
        long files = 0;
        Iterator<FileBatch> batches = batches(sourceFiles, copied).iterator();
        while (batches.hasNext()) {
            FileBatch batch = batches.next();
            List<StagedFile> staged =
                    tag.sweepingOnFailure(target.store(), () -> conversion.stage(batch.files(), merged, tag));
            requireAllRows(batch, staged);
            Map<SourcePartition, Progress> offsets = batches.hasNext() ? Map.of() : marked(read.sources());
            String digest = batches.hasNext() ? checkpoint.offsets() : ReprocessCheckpoint.digestOfOffsets(offsets);
            ReprocessCheckpoint next = new ReprocessCheckpoint(recipe, digest, read.version(), batch.lastPath());
            commit(state.version(), staged, checkpoint, next, offsets);
            checkpoint = next;
            rows += staged.stream().mapToLong(StagedFile::rows).sum();
            files += batch.files().size();
            context.progress()
                    .accept(from + ": " + Quantities.count(files, "file") + " copied, up to " + batch.lastPath());
        }
        tag.sweep(target.store());
        return new Summary(
                "copied " + Quantities.count(rows, "row") + " from " + Quantities.count(files, "file") + " to " + to
                        + ", with the offsets of version " + read.version(),
                sourceFiles.size() == snapshot.files().size()
                        ? List.of()
                        : List.of("The .keys and .headers files were not copied."),
                List.of());
    }

    /** Without a query in between, each committed row of a batch must be in its new files. */
    private void requireAllRows(FileBatch batch, List<StagedFile> staged) {
        boolean known = options.where() == null
                && options.select() == null
                && batch.files().stream().allMatch(file -> file.rows() != DataFile.UNCOUNTED);
        long expected = batch.files().stream().mapToLong(DataFile::liveRows).sum();
        long found = staged.stream().mapToLong(StagedFile::rows).sum();
        if (known && found != expected) {
            target.discard(staged);
            throw new IllegalStateException("A batch for " + to + " holds " + found + " rows instead of " + expected
                    + ", so it was not committed");
        }
    }

    private FileFormat format(TableState read) {
        return FileFormat.parse(
                options.settings().getOrDefault("file.format", read.layout().fileFormat()));
    }

    /** What is not given stays as in the source, but a codec only with its format. */
    private Map<String, String> targetSettings(TableState read) {
        Map<String, String> stored = new HashMap<>(read.properties());
        if (format(read) != FileFormat.parse(read.layout().fileFormat())) {
            stored.remove(FileProperties.COMPRESSION);
            stored.remove(FileProperties.COMPRESSION_LEVEL);
        }
        return FileProperties.override(format(read), stored, options.settings());
    }

    /** Starts the target, or checks that it is this job's own, and gives it a schema that holds the rows. */
    private TableState prepare(TableShape written, String recipe, List<String> key, Map<String, String> settings) {
        target.checkSchema(null, SchemaMerge.withIds(written.schema()));
        if (Commits.retrying(target::state).isEmpty()
                && target.store().list("").stream().anyMatch(file -> FileNames.isData(file.path()))) {
            throw new TableException(to + " already holds files. Name a new directory.");
        }
        Commits.retrying(() -> target.create(written.layout()));
        // The checkpoint counts a batch that an earlier run committed, and then died before publishing.
        Commits.retrying(() -> PendingCommits.of(target).publish(pending -> true));
        return Commits.retrying(() -> target.update(state -> {
            // What a rewind noted in the source tells `varve verify` that the rows which it repeated are no fault.
            Map<String, String> properties = new HashMap<>(settings);
            properties.keySet().removeIf(name -> !name.startsWith(Rewind.NOTE_PREFIX));
            // What retention noted tells `varve materialize` that the copy lacks the same history.
            Stream.of(TableState.RETENTION_REMOVED_BEFORE, Retention.REMOVED_POSITION)
                    .filter(settings::containsKey)
                    .forEach(name -> properties.put(name, settings.get(name)));
            properties.putAll(FileProperties.of(written.files()));
            properties.put(TableShape.TARGET_BYTES, Long.toString(written.targetBytes()));
            properties.put(FileProperties.TYPES, settings.getOrDefault(FileProperties.TYPES, ""));
            properties.put(
                    ReprocessCheckpoint.PROPERTY, ownCheckpoint(state, recipe).toString());
            Schema merged = SchemaMerge.withIds(SchemaMerge.merge(state.schema(), written.schema(), OnConflict.REFUSE));
            target.checkSchema(state.schema(), merged);
            boolean keyStays =
                    key.stream().allMatch(name -> written.column(name).isPresent());
            return new Update(merged, keyStays || options.select() == null ? key : List.of(), Map.of(), properties);
        }));
    }

    private ReprocessCheckpoint ownCheckpoint(TableState state, String recipe) {
        Optional<ReprocessCheckpoint> found = ReprocessCheckpoint.of(state);
        if (found.isEmpty() && state.schema() != null) {
            throw new TableException(to + " is a table that reprocess did not make. Name a new directory.");
        }
        ReprocessCheckpoint checkpoint =
                found.orElse(new ReprocessCheckpoint(recipe, ReprocessCheckpoint.digestOfOffsets(Map.of()), 0, ""));
        if (!checkpoint.recipe().equals(recipe)) {
            throw new TableException(to + " was made from another source, or with another --where or --select."
                    + " Repeat that command, or name a new directory.");
        } else if (!checkpoint.offsets().equals(ReprocessCheckpoint.digestOfOffsets(state.sources()))) {
            throw new TableException("A sink has since written to " + to + ", so copying more would repeat rows.");
        }
        return checkpoint;
    }

    /** @param lastPath once the files are copied, so is every file up to this one, and none after it */
    private record FileBatch(List<DataFile> files, String lastPath) {}

    /** At least one, since the last brings the offsets. */
    private List<FileBatch> batches(List<DataFile> all, Predicate<String> copied) {
        List<DataFile> sorted =
                all.stream().sorted(Comparator.comparing(DataFile::path)).toList();
        String lastCopied = sorted.stream().map(DataFile::path).filter(copied).reduce("", (a, b) -> b);
        List<FileBatch> batches = new ArrayList<>();
        List<DataFile> files = new ArrayList<>();
        long bytes = 0;
        String lastPath = "";
        for (DataFile file : sorted) {
            if ((bytes >= options.batchBytes() || files.size() >= FILES_PER_BATCH)
                    && lastPath.compareTo(lastCopied) >= 0) {
                batches.add(new FileBatch(files, lastPath));
                files = new ArrayList<>();
                bytes = 0;
            }
            if (!copied.test(file.path())) {
                files.add(file);
                bytes += file.bytes();
            }
            lastPath = file.path();
        }
        batches.add(new FileBatch(files, lastPath));
        return batches;
    }

    /** The mark makes a sink seek back to these offsets, where its consumer group has gone further in the source. */
    private static Map<SourcePartition, Progress> marked(Map<SourcePartition, Progress> sources) {
        long now = TableAddress.tableContext().clock().millis();
        Map<SourcePartition, Progress> marked = new HashMap<>();
        sources.forEach((partition, progress) -> marked.put(
                partition, progress.nextOffset() == Progress.NONE ? progress : progress.withPendingSeek(now)));
        return marked;
    }

    private void commit(
            long readVersion,
            List<StagedFile> files,
            ReprocessCheckpoint before,
            ReprocessCheckpoint after,
            Map<SourcePartition, Progress> offsets) {
        if (files.isEmpty() && after.equals(before)) {
            return;
        }
        CommitRequest rewrite = CommitRequest.replace(new RemovedFiles(readVersion, List.of()), files)
                .requiring(Map.of(ReprocessCheckpoint.PROPERTY, before.toString()))
                .withUpdate(new Update(null, null, offsets, Map.of(ReprocessCheckpoint.PROPERTY, after.toString())));
        if (Commits.rewrite(target, rewrite) instanceof Commit.Lost lost) {
            throw new TableException("A batch could not be added to " + to + ", because " + lost.reason()
                    + ". If no other job is reprocessing into it, run this one again.");
        }
    }
}
