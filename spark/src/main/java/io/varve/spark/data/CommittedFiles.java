package io.varve.spark.data;

import io.varve.common.Causes;
import io.varve.common.Quantities;
import io.varve.formats.FileFormat;
import io.varve.store.Store;
import io.varve.table.Capability;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.apache.spark.sql.SparkSession;

/**
 * A snapshot's files, compared with what the table's log says was committed.
 *
 * <p>A file that the log names gets its committed size and row count, against which {@link TableRowReader} checks it. One
 * that is missing stays in the list, so that a job notices it exactly when it would have read it. A directory table's
 * log forgets old files and keeps only the total of rows, so those files are checked together, by counting them.
 */
public final class CommittedFiles {
    /** The setting with which a user accepts the files as they are. */
    public static final String FAIL_ON_DATA_LOSS = "fail.on.data.loss";

    private static final int MOST_NAMED = 10;
    private static final int FILES_PER_TASK = 200;

    private final TableAddress address;
    private final TableState state;
    private final Map<String, DataFile> files = new TreeMap<>();
    private final Map<String, String> faults = new HashMap<>();
    private final Set<String> olderThanLog = new HashSet<>();
    private final Set<String> missing = new HashSet<>();
    private boolean pruned;
    private String remedy = "To go on with the files as they are, add --set " + FAIL_ON_DATA_LOSS + "=false.";

    private CommittedFiles(TableAddress address, Snapshot snapshot) {
        this.address = address;
        this.state = snapshot.state();
        snapshot.files().forEach(file -> files.put(file.path(), file));
    }

    /** For a job, with a snapshot of the whole table. */
    public static CommittedFiles of(TableAddress address, Table table, Snapshot snapshot) {
        CommittedFiles committed = new CommittedFiles(address, snapshot);
        boolean checked = areChecked(address);
        if (!address.supports(Capability.DIRECTORY_LISTING)) {
            committed.compareWithStore(Commits.retrying(() -> table.store().list("")), checked);
        } else if (checked) {
            committed.compareWithLog(table, false);
        } else {
            committed.files.replaceAll((path, file) -> file.with(file.bytes(), DataFile.UNCOUNTED));
        }
        return committed;
    }

    /** False if the user has chosen to take this table's files as they are. */
    public static boolean areChecked(TableAddress address) {
        return Quantities.flag(FAIL_ON_DATA_LOSS, address.settings().getOrDefault(FAIL_ON_DATA_LOSS, "true"));
    }

    /** For a query, which lists no more than it must. The files of directories that it left out count as missing. */
    public static CommittedFiles forQuery(TableAddress address, Table table, Snapshot snapshot, boolean checked) {
        CommittedFiles committed = new CommittedFiles(address, snapshot);
        committed.remedy = "To read the files as they are, set the option failOnDataLoss=false.";
        if (checked && address.supports(Capability.DIRECTORY_LISTING)) {
            committed.compareWithLog(table, true);
        }
        return committed;
    }

    /** The snapshot comes from the log, and the store may hold something else. */
    private void compareWithStore(List<Store.Entry> listed, boolean checked) {
        Map<String, Long> sizes = listed.stream().collect(Collectors.toMap(Store.Entry::path, Store.Entry::bytes));
        for (DataFile file : List.copyOf(files.values())) {
            Long size = sizes.get(file.path());
            if (checked) {
                compare(file, Optional.ofNullable(size));
            } else if (size == null) {
                files.remove(file.path());
            } else {
                files.put(file.path(), file.with(size, DataFile.UNCOUNTED));
            }
        }
    }

    /** The snapshot comes from a listing, and the log may say something else. */
    private void compareWithLog(Table table, boolean cached) {
        long oldest = Commits.retrying(table::oldestVersion);
        pruned = oldest > 1;
        Map<String, DataFile> logged = new HashMap<>();
        Set<String> removed = new HashSet<>();
        for (TableChange change : Commits.retrying(() ->
                cached ? ChangeCache.of(table, oldest, state.version()) : table.changes(oldest - 1, state.version()))) {
            change.removed().forEach(logged::remove);
            removed.addAll(change.removed());
            change.added().forEach(file -> logged.put(file.path(), DataFile.of(file, change.time())));
        }

        for (String path : files.keySet()) {
            if (logged.containsKey(path)) {
                continue;
            }
            if (removed.contains(path)) {
                faults.put(path, "was replaced by a commit, but is back. Move it out of the table.");
            } else if (FileNames.isOurs(path) && pruned) {
                olderThanLog.add(path);
            } else if (FileNames.isOurs(path) && !predatesAdoption(path)) {
                faults.put(path, "is in no commit, so its rows may be there twice. Move it out of the table.");
            }
        }
        for (DataFile committed : logged.values()) {
            Optional<DataFile> listed = Optional.ofNullable(files.get(committed.path()));
            compare(committed, listed.map(DataFile::bytes));
            files.put(committed.path(), listed.orElse(committed).with(committed.bytes(), committed.rows()));
        }
    }

    private boolean predatesAdoption(String path) {
        String adopted = state.properties().get(TableState.ADOPTED_AT);
        return adopted != null && !FileNames.timeOf(path).orElse(Instant.MIN).isAfter(Instant.parse(adopted));
    }

    private void compare(DataFile committed, Optional<Long> size) {
        if (size.isEmpty()) {
            missing.add(committed.path());
            faults.put(committed.path(), "was committed, but is missing. Restore it.");
        } else if (size.get() != committed.bytes()) {
            faults.put(
                    committed.path(),
                    "is damaged: it has " + size.get() + " bytes, and " + committed.bytes()
                            + " were committed. Restore it.");
        }
    }

    /** The committed files, whether or not they are there, and any others that are. */
    public Snapshot snapshot() {
        return new Snapshot(state, List.copyOf(files.values()));
    }

    /** What is wrong with the name or size of a file, with the remedy. */
    public Optional<String> fault(DataFile file) {
        return Optional.ofNullable(faults.get(file.path()))
                .map(fault -> address + "/" + file.path() + " " + fault + " " + remedy);
    }

    /** A file whose name or size is not as committed, if there is one. */
    public Optional<String> anyFaultyPath() {
        return faults.keySet().stream().sorted().findFirst();
    }

    public boolean isMissing(DataFile file) {
        return missing.contains(file.path());
    }

    /** Whether only {@link #faultOfOlderFiles} can tell if the file is whole. */
    public boolean isOlderThanLog(DataFile file) {
        return olderThanLog.contains(file.path());
    }

    /** Counts the rows of all files that are older than the log, and compares them with the table's total. */
    public Optional<String> faultOfOlderFiles(Supplier<SparkSession> spark) {
        FileFormat format = FileFormat.parse(state.layout().fileFormat());
        if (state.rows() == TableState.UNCOUNTED || format == FileFormat.BYTES) {
            return Optional.empty();
        }
        List<DataFile> values = snapshot().dataFiles();
        List<DataFile> older = values.stream().filter(this::isOlderThanLog).toList();
        long expected = state.rows()
                - values.stream()
                        .filter(file -> !isOlderThanLog(file))
                        .mapToLong(file -> Math.max(0, file.rows()))
                        .sum();
        TableAddress table = address;
        long found;
        try {
            found = older.isEmpty()
                    ? 0
                    : Tasks.gather(
                                    spark.get(),
                                    Tasks.split(older, FILES_PER_TASK),
                                    some -> FileSchemas.rowCounts(table.store(), format, some))
                            .stream()
                            .mapToLong(Long::longValue)
                            .sum();
        } catch (Exception e) {
            // Spark throws checked exceptions that its methods do not declare.
            Optional<UnreadableFileException> unreadable = Causes.find(e, UnreadableFileException.class);
            if (unreadable.isEmpty() || unreadable.get().isGone()) {
                throw e;
            }
            return Optional.of(String.valueOf(unreadable.get().getMessage()));
        }
        // An adopted table may hold files of an earlier Varve table, whose rows its log never counted.
        boolean adopted = state.properties().containsKey(TableState.ADOPTED_AT);
        return found == expected || (adopted && found > expected)
                ? Optional.empty()
                : Optional.of("The files of " + address + " that are older than its log hold " + found + " rows, and "
                        + expected
                        + " were committed. One of them is missing, cut short or a copy. Restore the table's files. "
                        + remedy);
    }

    /** Throws a {@link TableException} if the name or size of one of these files is not as committed. */
    public void requireInPlace(Collection<DataFile> needed) {
        List<String> found =
                needed.stream().flatMap(file -> fault(file).stream()).toList();
        if (!found.isEmpty()) {
            throw new TableException(found.stream().limit(MOST_NAMED).collect(Collectors.joining("\n"))
                    + (found.size() > MOST_NAMED
                            ? "\n`varve verify` lists " + (found.size() - MOST_NAMED) + " more."
                            : ""));
        }
    }

    /** Like {@link #requireInPlace}, and also counts the older files if any of them is needed, or the whole table is. */
    public void requireWhole(Collection<DataFile> needed, Supplier<SparkSession> spark) {
        requireInPlace(needed);
        boolean all = needed.size() >= snapshot().dataFiles().size();
        if (needed.stream().anyMatch(this::isOlderThanLog) || (all && pruned)) {
            faultOfOlderFiles(spark).ifPresent(fault -> {
                throw new TableException(fault);
            });
        }
    }
}
