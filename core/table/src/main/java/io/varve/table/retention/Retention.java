package io.varve.table.retention;

import io.varve.store.Store;
import io.varve.table.Capability;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.RemovedFiles;
import io.varve.table.Requests;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.admin.Watermark;
import io.varve.table.file.DataFile;
import io.varve.table.file.FileNames;
import io.varve.table.layout.Partitioning;
import io.varve.table.layout.TimePartitions;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BinaryOperator;
import java.util.stream.IntStream;

/**
 * Removes the files of time partitions that are older than the table's {@code retention.ms}.
 *
 * <p>Each removal is a commit of kind {@link io.varve.table.TableChange.Kind#EXPIRE}, so any number of processes may run
 * this at once. The commit is lost if another has replaced one of its files or changed the policy, and the next run
 * then looks again. A crash after it lands leaves only what any commit leaves to publish.
 */
public final class Retention {
    /**
     * The table property that holds the greatest database position of any removed change event. A database snapshot
     * at a greater position is still whole.
     */
    public static final String REMOVED_POSITION = "retention.removed.position";

    private static final int FILES_PER_COMMIT = 2_000;

    /** Reads a data file before it is removed; this module knows no file format. */
    public interface Inspector {
        Inspection inspect(Store store, TableState state, DataFile file);
    }

    /**
     * What the table must remember of a removed file.
     *
     * @param rows or {@link DataFile#UNCOUNTED}
     * @param position the greatest database position among its rows; empty if they have none
     */
    public record Inspection(long rows, String position) {}

    /**
     * What a run removed, or would remove.
     *
     * @param inGrace the files that are past the retention, and stay until their grace period ends
     */
    public record Report(long files, long bytes, long inGrace) {}

    private final Table table;
    private final TableContext context;
    private final Inspector inspector;
    private final boolean dryRun;
    private final Instant now;
    private final List<DataFile> batch = new ArrayList<>();
    private final List<String> batchDirectories = new ArrayList<>();
    private TableState state;
    private long readVersion = Long.MAX_VALUE;
    private long files;
    private long bytes;
    private long inGrace;

    private Retention(Table table, TableState state, TableContext context, Inspector inspector, boolean dryRun) {
        this.table = table;
        this.state = state;
        this.context = context;
        this.inspector = inspector;
        this.dryRun = dryRun;
        now = context.clock().instant();
    }

    /** Applies the policy that is stored in a recent state of the table. */
    public static Report run(Table table, TableState state, TableContext context, Inspector inspector, boolean dryRun) {
        Retention retention = new Retention(table, state, context, inspector, dryRun);
        RetentionPolicy policy = RetentionPolicy.of(table, state);
        policy.rows()
                .ifPresent(rows -> TimePartitions.of(Partitioning.of(state.layout()))
                        .ifPresent(partitions -> retention.remove(partitions, policy, retention.now.minus(rows))));
        return new Report(retention.files, retention.bytes, retention.inGrace);
    }

    private void remove(TimePartitions partitions, RetentionPolicy policy, Instant cutoff) {
        ExpiredPartitions expired = ExpiredPartitions.of(table, cutoff, dryRun);
        for (String directory : expired.endedBy(partitions, cutoff)) {
            Snapshot snapshot = expired.filesIn(directory);
            readVersion = Math.min(readVersion, snapshot.state().version());
            long inGraceBefore = inGrace;
            choose(snapshot, now.minus(policy.grace()));
            if (inGrace == inGraceBefore) {
                batchDirectories.add(directory);
            }
            if (batch.size() >= FILES_PER_COMMIT && !commit(policy, cutoff)) {
                return;
            }
        }
        commit(policy, cutoff);
    }

    /** A data file and its side files go together. */
    private void choose(Snapshot snapshot, Instant writtenBy) {
        Set<String> staying = new HashSet<>();
        for (DataFile file : snapshot.files()) {
            if (file.andSideFiles().anyMatch(part -> isWrittenAfter(part, writtenBy))) {
                file.andSideFiles().forEach(part -> staying.add(part.path()));
            }
        }
        inGrace += staying.size();
        snapshot.files().stream().filter(file -> !staying.contains(file.path())).forEach(batch::add);
    }

    private static boolean isWrittenAfter(DataFile file, Instant time) {
        return file.modified().isAfter(time)
                || FileNames.timeOf(file.path()).filter(time::isBefore).isPresent();
    }

    /** False if the commit was lost. */
    private boolean commit(RetentionPolicy policy, Instant cutoff) {
        if (!dryRun && !batch.isEmpty()) {
            if (!(table.commit(request(policy, cutoff)).attempt() instanceof Commit.Landed landed)) {
                return false;
            }
            state = landed.state();
            PendingCommits.of(table).publish(pending -> pending.version() == landed.version());
        }
        if (!dryRun && (table.format().supports(Capability.DIRECTORY_LISTING) || Watermark.hasMarkers(state))) {
            batchDirectories.forEach(this::removeEmptied);
        }
        files += batch.size();
        bytes += batch.stream().mapToLong(DataFile::bytes).sum();
        batch.clear();
        batchDirectories.clear();
        readVersion = Long.MAX_VALUE;
        return true;
    }

    private CommitRequest request(RetentionPolicy policy, Instant cutoff) {
        List<Inspection> inspections = Requests.map(
                context.requests(),
                batch,
                file -> file.isSideFile() ? new Inspection(0, "") : inspector.inspect(table.store(), state, file));
        List<DataFile> counted = IntStream.range(0, batch.size())
                .mapToObj(i -> batch.get(i)
                        .with(batch.get(i).bytes(), inspections.get(i).rows()))
                .toList();

        // Both notes may only rise, so the commit must build on the values that it read.
        String position = property(REMOVED_POSITION);
        String before = property(TableState.RETENTION_REMOVED_BEFORE);
        Map<String, String> required =
                new HashMap<>(Map.of(REMOVED_POSITION, position, TableState.RETENTION_REMOVED_BEFORE, before));
        policy.properties().keySet().forEach(key -> required.put(key, property(key)));
        Map<String, String> notes = Map.of(
                REMOVED_POSITION,
                inspections.stream()
                        .map(Inspection::position)
                        .reduce(position, BinaryOperator.maxBy(Comparator.naturalOrder())),
                TableState.RETENTION_REMOVED_BEFORE,
                before.isEmpty() || Instant.parse(before).isBefore(cutoff) ? cutoff.toString() : before);
        return CommitRequest.expire(RemovedFiles.of(readVersion, counted))
                .requiring(required)
                .withUpdate(Update.ofProperties(notes));
    }

    /** An emptied directory would be listed by every later run, and its marker would say that it is complete. */
    private void removeEmptied(String directory) {
        table.store().delete(directory + "/" + Watermark.MARKER);
        table.store().removeEmptyDirectories(directory);
    }

    private String property(String name) {
        return state.properties().getOrDefault(name, "");
    }
}
