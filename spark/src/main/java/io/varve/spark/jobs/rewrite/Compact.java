package io.varve.spark.jobs.rewrite;

import io.varve.cdc.KafkaColumns;
import io.varve.command.Units;
import io.varve.common.Quantities;
import io.varve.common.UserException;
import io.varve.formats.FileFormat;
import io.varve.spark.data.Commits;
import io.varve.spark.data.CommittedFiles;
import io.varve.spark.data.FileOrder;
import io.varve.spark.data.FileSchemas;
import io.varve.spark.data.Sql;
import io.varve.spark.data.TableAddress;
import io.varve.spark.data.TableShape;
import io.varve.spark.jobs.JobContext;
import io.varve.spark.jobs.Summary;
import io.varve.store.Store;
import io.varve.table.Capability;
import io.varve.table.PendingCommits;
import io.varve.table.Requests;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.admin.CompactionBacklog;
import io.varve.table.file.DataFile;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/** Packs each directory's small files to the target size, and brings old files up to the table's schema. */
public final class Compact {
    /** A pass can leave several small files in a directory, such as the last of each bin. Passes shrink fast. */
    private static final int MOST_PASSES = 12;

    /**
     * @param where an SQL condition on directories
     * @param olderThan younger files are left alone
     * @param grace how long a directory is left alone after its {@code _SUCCESS}
     * @param sortBy SQL sort keys
     * @param adopted whether to take files from before an adopt
     */
    public record Options(
            @Nullable String where,
            Duration olderThan,
            Duration grace,
            @Nullable String sortBy,
            boolean adopted,
            boolean dryRun) {}

    private final JobContext context;
    private final TableAddress address;
    private final Options options;
    private final Table table;
    private final Rewriter rewriter;
    private final Instant start = TableAddress.tableContext().clock().instant();
    private final Map<String, Optional<Instant>> markerTimes = new ConcurrentHashMap<>();
    private final Set<String> inGracePeriod = new HashSet<>();
    private final Set<String> lost = new HashSet<>();
    private final Set<String> leftAlone = new HashSet<>();
    private final List<String> inexact = new ArrayList<>();
    private final List<String> faults = new ArrayList<>();
    private boolean olderFilesAreWhole;
    private long adoptedLeft;

    public Compact(JobContext context, TableAddress address, Options options) {
        this.context = context;
        this.address = address;
        this.options = options;
        this.table = context.tables().apply(address);
        this.rewriter = new Rewriter(context, table, true);
    }

    public Summary run() {
        Snapshot listed = Commits.retrying(
                () -> options.dryRun() ? PendingCommits.of(table).preview("") : table.snapshot(""));
        CommittedFiles committed = CommittedFiles.of(address, table, listed);
        Snapshot snapshot = committed.snapshot();
        if (options.adopted() && address.supports(Capability.DIRECTORY_LISTING)) {
            leaveInexactFiles(snapshot.state(), snapshot.files());
        }
        List<DataFile> values = snapshot.dataFiles().stream()
                .filter(file -> !leftAlone.contains(file.path()))
                .toList();
        Optional<Schema> schema = FileSchemas.covering(
                context.spark(), address, snapshot.state(), options.adopted() ? values : List.of());
        if (schema.isEmpty()) {
            adoptedLeft = options.adopted() ? 0 : values.size();
            return summary("nothing to compact");
        }
        TableShape shape = TableShape.of(
                address,
                snapshot.state(),
                options.dryRun() ? schema.get() : FileSchemas.record(table, snapshot.state(), schema.get()));
        checkSorting(shape, snapshot);
        List<List<Bin>> plan = checkedPlan(shape, committed);
        if (options.dryRun()) {
            return preview(plan);
        }
        for (int pass = 0; pass < MOST_PASSES && !plan.isEmpty(); pass++) {
            lost.addAll(rewriter.run(shape, snapshot.state().version(), plan, options.sortBy()));
            Set<String> again = plan.stream()
                    .map(bins -> bins.get(0).directory())
                    .filter(rewriter::wroteSeveralIn)
                    .collect(Collectors.toSet());
            if (again.isEmpty()) {
                break;
            }
            snapshot = withKnownCounts(Commits.retrying(() -> table.snapshot("")), committed);
            if (!shape.schema().equals(snapshot.state().schema())
                    && snapshot.state().schema() != null) {
                shape = TableShape.of(
                        address, snapshot.state(), snapshot.state().schema());
            }
            plan = plan(
                    shape,
                    snapshot.files().stream()
                            .filter(file -> again.contains(file.directory()))
                            .toList(),
                    false);
        }
        rewriter.finish();
        return summary(rewriter.changedNothing() ? "nothing to compact" : "compacted " + rewriter.tally());
    }

    /** Plans only with files that are as they were committed, and that a rewrite keeps exactly. */
    private List<List<Bin>> checkedPlan(TableShape shape, CommittedFiles committed) {
        Snapshot snapshot = committed.snapshot();
        List<DataFile> files = context.inDirectories(shape, snapshot.files(), options.where());
        Set<String> damaged = new HashSet<>();
        for (DataFile file : files) {
            committed.fault(file).ifPresent(fault -> {
                faults.add(fault + " Its directory is left as it was.");
                damaged.add(file.directory());
            });
        }
        List<DataFile> sound = files.stream()
                .filter(file -> !damaged.contains(file.directory()))
                .toList();
        List<List<Bin>> plan = plan(shape, sound, true);
        List<DataFile> inputs = plan.stream()
                .flatMap(List::stream)
                .flatMap(bin -> bin.files().stream())
                .toList();
        int leftBefore = leftAlone.size();
        if (!address.supports(Capability.DIRECTORY_LISTING)) {
            leaveInexactFiles(snapshot.state(), inputs);
        }
        if (inputs.stream().anyMatch(committed::isOlderThanLog)) {
            Optional<String> fault = committed.faultOfOlderFiles(context.spark());
            olderFilesAreWhole = fault.isEmpty();
            if (fault.isPresent()) {
                faults.add(fault.get() + " They are left as they were.");
                sound.stream().filter(committed::isOlderThanLog).forEach(file -> leftAlone.add(file.path()));
            }
        }
        return leftAlone.size() == leftBefore ? plan : plan(shape, sound, true);
    }

    private void leaveInexactFiles(TableState state, List<DataFile> files) {
        FileSchemas.notRewritable(context.spark(), address, state, files).forEach((path, reason) -> {
            leftAlone.add(path);
            inexact.add(reason + " It is left as it was.");
        });
    }

    /** A later pass takes only what was checked at the start, or written by this job. It leaves other new files. */
    private Snapshot withKnownCounts(Snapshot snapshot, CommittedFiles committed) {
        Map<String, DataFile> known = new HashMap<>();
        committed.snapshot().files().forEach(file -> known.put(file.path(), file));
        rewriter.written().forEach(file -> known.put(file.path(), DataFile.of(file, start)));
        List<DataFile> files = new ArrayList<>();
        for (DataFile file : snapshot.files()) {
            DataFile facts = known.get(file.path());
            if (facts == null || (committed.isOlderThanLog(file) && !olderFilesAreWhole)) {
                leftAlone.add(file.path());
            }
            files.add(facts == null ? file : file.with(facts.bytes(), facts.rows()));
        }
        return new Snapshot(snapshot.state(), files);
    }

    private void checkSorting(TableShape shape, Snapshot snapshot) {
        if (options.sortBy() == null) {
            return;
        }
        boolean text =
                shape.files().format() == FileFormat.JSON || shape.files().format() == FileFormat.BYTES;
        if (text || snapshot.files().stream().anyMatch(DataFile::isSideFile)) {
            throw new UserException("--sort-by takes Parquet and Avro tables with no .keys or .headers files, and "
                    + address + " is not one.");
        } else if (shape.column(KafkaColumns.OFFSET).isEmpty()) {
            throw new UserException(address + " has no column " + KafkaColumns.OFFSET
                    + ", so sorting would lose the order of each key's rows. Leave out --sort-by.");
        }
        Sql.query(Sql.empty(context.spark().get(), shape), "SELECT *", "SORT BY " + options.sortBy());
    }

    /** The bins of each directory that has any. */
    private List<List<Bin>> plan(TableShape shape, List<DataFile> files, boolean firstPass) {
        List<DataFile> dataFiles =
                files.stream().filter(file -> !file.isSideFile()).toList();
        BinPacking packing = new BinPacking(shape);
        Predicate<DataFile> allowed = file -> !leftAlone.contains(file.path())
                && (options.adopted() || !packing.isAdopted(file))
                && isOldEnough(file);
        Collection<List<DataFile>> directories =
                FileOrder.byDirectory(dataFiles).values();
        Set<String> outdated = firstPass ? outdated(shape, packing, directories, allowed) : Set.of();
        List<List<Bin>> plan = new ArrayList<>();
        for (List<DataFile> directory : directories) {
            List<List<DataFile>> groups = packing.groups(
                    directory, file -> allowed.test(file) && (packing.isSmall(file) || outdated.contains(file.path())));
            groups.removeIf(group ->
                    group.size() == 1 && !outdated.contains(group.get(0).path()));
            if (!groups.isEmpty()) {
                plan.add(packing.bins(groups));
            }
        }
        if (firstPass && !options.adopted()) {
            adoptedLeft = dataFiles.stream().filter(packing::isAdopted).count();
        }
        List<String> names = plan.stream().map(bins -> bins.get(0).directory()).toList();
        List<Boolean> recentlyMarked =
                Requests.map(TableAddress.tableContext().requests(), names, this::isInGracePeriod);
        IntStream.range(0, names.size()).filter(recentlyMarked::get).forEach(i -> inGracePeriod.add(names.get(i)));
        plan.removeIf(bins -> inGracePeriod.contains(bins.get(0).directory()));
        return plan;
    }

    /** A rewritten file is as old as its newest rows, which its name tells. */
    private boolean isOldEnough(DataFile file) {
        Instant limit = start.minus(options.olderThan());
        return options.olderThan().isZero()
                || file.modified().isBefore(limit)
                || FileOrder.time(file).isBefore(limit);
    }

    /** Looks only at the files that packing would leave. Delta's readers take their schema from its log anyway. */
    private Set<String> outdated(
            TableShape shape, BinPacking packing, Collection<List<DataFile>> directories, Predicate<DataFile> allowed) {
        List<DataFile> left = new ArrayList<>();
        for (List<DataFile> directory :
                address.supports(Capability.DIRECTORY_LISTING) ? directories : List.<List<DataFile>>of()) {
            directory.stream()
                    .filter(allowed.and(Predicate.not(packing::isSmall)))
                    .forEach(left::add);
            packing.groups(directory, allowed.and(packing::isSmall)).stream()
                    .filter(group -> group.size() == 1)
                    .forEach(left::addAll);
        }
        return FileSchemas.outdated(context.spark(), shape, left);
    }

    /** Jobs that the marker has set off may be reading the directory. */
    private boolean isInGracePeriod(String directory) {
        if (options.grace().isZero() || !address.supports(Capability.DIRECTORY_LISTING)) {
            return false;
        }
        return CompactionBacklog.isMarkedAfter(
                directory,
                start.minus(options.grace()),
                marker -> markerTimes.computeIfAbsent(
                        marker,
                        unseen -> Commits.retrying(() -> table.store().stat(marker))
                                .map(Store.Entry::modified)));
    }

    private Summary preview(List<List<Bin>> plan) {
        long total = 0;
        for (List<Bin> bins : plan) {
            List<DataFile> files =
                    bins.stream().flatMap(bin -> bin.files().stream()).toList();
            total += files.size();
            context.progress()
                    .accept(address + "/" + bins.get(0).directory() + ": " + Quantities.count(files.size(), "file")
                            + ", "
                            + Units.bytes(
                                    files.stream().mapToLong(DataFile::bytes).sum()));
        }
        return summary(
                plan.isEmpty()
                        ? "nothing to compact"
                        : "would compact " + Quantities.count(total, "file") + " in "
                                + Quantities.count(plan.size(), "directory"));
    }

    private Summary summary(String text) {
        List<String> notes = new ArrayList<>(inexact);
        if (!inGracePeriod.isEmpty()) {
            notes.add("Left " + Quantities.count(inGracePeriod.size(), "directory")
                    + " with a recent _SUCCESS; see --grace.");
        }
        if (adoptedLeft > 0) {
            notes.add("Left " + Quantities.count(adoptedLeft, "file")
                    + " that Varve did not write; see --include-adopted.");
        }
        if (!lost.isEmpty()) {
            notes.add("Another job rewrote " + Quantities.count(lost.size(), "directory") + " first.");
        }
        return new Summary(
                text,
                notes,
                Stream.concat(faults.stream(), rewriter.faults().stream()).toList());
    }
}
