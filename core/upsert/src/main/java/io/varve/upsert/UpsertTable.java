package io.varve.upsert;

import io.varve.common.UserException;
import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.batch.Batch;
import io.varve.upsert.batch.BatchPlanner;
import io.varve.upsert.batch.BatchSchema;
import io.varve.upsert.batch.MovedRows;
import io.varve.upsert.batch.RecordedKeys;
import io.varve.upsert.batch.UpsertPlan;
import io.varve.upsert.compact.Compaction;
import io.varve.upsert.compact.CompactionPolicy;
import io.varve.upsert.compact.TypeChange;
import io.varve.upsert.files.TableColumns;
import io.varve.upsert.files.TableFiles;
import io.varve.upsert.index.TableIndex;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * One writer's side of an upsert table. One thread at a time may commit batches, while another compacts.
 *
 * <p>The writer keeps nothing that correctness depends on. Each commit is planned on one snapshot, and is lost if
 * anything that it rests on has changed: the offsets of its shards, their properties, the epoch, or the files whose rows
 * it deletes. Unless the offsets are the reason, it is then planned again.
 */
public final class UpsertTable {
    /** After so many lost races a batch is given up, and its records are read again. */
    private static final int MOST_PLANS = 20;

    /** The most that one compaction writes, beyond its first file. */
    private static final long COMPACTION_BYTES = 128 << 20;

    private static final long TIDY_EVERY_MS = Duration.ofHours(1).toMillis();

    /**
     * The state of some shards' files.
     *
     * @param backlogBytes about how much is still to be written, to compact them
     */
    public record FileCounts(long files, long liveRows, long deletedRows, long backlogBytes) {}

    private final TableFiles files;
    private final Table table;
    private final UpsertOptions options;
    private final TableIndex index;
    private final MovedRows movedRows;
    private final RecordedKeys recordedKeys;
    private final CompactionPolicy policy;

    /** Only saves work: a compaction that landed while a batch was being planned would make it start again. */
    private final Lock committing = new ReentrantLock(true);

    private @Nullable String tableId;
    private long tidyAt;
    private volatile long indexBytes;

    public UpsertTable(TableFiles files, UpsertOptions options) {
        this.files = files;
        this.table = files.table();
        this.options = options;
        index = new TableIndex(options.indexDirectory());
        movedRows = new MovedRows(table, files.context());
        recordedKeys = new RecordedKeys(files);
        policy = new CompactionPolicy(
                files.targetBytes(), files.partitioning().levels().size() == 1);
    }

    /** Prepares to apply a batch. Makes no request. */
    public UpsertCommit commit(Batch batch) {
        return new UpsertCommit(batch);
    }

    /** The local disk that the key index took after the last batch. */
    public long indexBytes() {
        return indexBytes;
    }

    public FileCounts shape(Snapshot snapshot, Collection<Integer> shards) {
        List<List<DataFile>> own = filesOf(snapshot, shards);
        List<DataFile> all = own.stream().flatMap(List::stream).toList();
        return new FileCounts(
                all.size(),
                all.stream().mapToLong(DataFile::liveRows).sum(),
                all.stream().mapToLong(file -> file.deleted().count()).sum(),
                own.stream()
                        .flatMap(shard -> policy.groups(shard).stream())
                        .mapToLong(CompactionPolicy::liveBytes)
                        .sum());
    }

    /** Rewrites those of the shards' files that most need it, if any do. Batches may be committed meanwhile. */
    public Optional<Compaction> startCompaction(Snapshot snapshot, Collection<Integer> shards) {
        List<List<DataFile>> due = new ArrayList<>();
        filesOf(snapshot, shards).forEach(shard -> due.addAll(policy.groups(shard)));
        // The most files for the bytes first, and then the most deleted rows.
        due.sort((one, other) -> Double.compare(worth(other), worth(one)));
        int end = 0;
        for (long bytes = 0; end < due.size() && bytes < COMPACTION_BYTES; end++) {
            bytes += CompactionPolicy.liveBytes(due.get(end));
        }
        return end == 0 ? Optional.empty() : Optional.of(new Compaction(files, snapshot, due.subList(0, end)));
    }

    private static double worth(List<DataFile> group) {
        long bytes = group.stream().mapToLong(DataFile::bytes).sum();
        return group.size() * (double) bytes / (1 + CompactionPolicy.liveBytes(group));
    }

    /** Commits a compaction between two batches, and returns the bytes that it added. */
    public long finish(Compaction compaction) {
        return alone(() -> commit(compaction));
    }

    /** The index learns where the rows have gone, so that it need not read their keys again. */
    private long commit(Compaction compaction) {
        long bytes = compaction.commit();
        index.addCopies(compaction.copies());
        return bytes;
    }

    private List<List<DataFile>> filesOf(Snapshot snapshot, Collection<Integer> shards) {
        Map<Integer, List<DataFile>> all = files.shards(snapshot);
        return shards.stream().map(shard -> all.getOrDefault(shard, List.of())).toList();
    }

    private <T> T alone(Supplier<T> work) {
        try {
            committing.lockInterruptibly();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StoreException("Interrupted while waiting for a commit", true, e);
        }
        try {
            return work.get();
        } finally {
            committing.unlock();
        }
    }

    /**
     * One batch on its way into the table. If part of it must wait for a key change in another shard, the rest is
     * committed and the outcome is {@link Commit.Lost}, so that the caller reads on from the table's offsets.
     */
    public final class UpsertCommit implements Commit {
        private final Batch batch;
        private final BatchPlanner planner;
        private @Nullable UpsertPlan plan;
        private @Nullable Commit inDoubt;
        private @Nullable UpsertPlan applied;

        private UpsertCommit(Batch batch) {
            this.batch = batch;
            this.planner = new BatchPlanner(files, options, index, movedRows, recordedKeys, batch);
        }

        /** What was done, once the outcome is known; empty if the whole batch was lost to another writer. */
        public Optional<UpsertPlan> applied() {
            return Optional.ofNullable(applied);
        }

        /** @throws UserException if the records do not say what the source holds; nothing of them is committed */
        @Override
        public Outcome attempt() {
            return alone(() -> {
                for (int plans = 1; ; plans++) {
                    Outcome outcome = attemptOnce();
                    if (applied != null
                            || !(outcome instanceof Lost lost)
                            || offsetConflict(lost.state()).isPresent()
                            || plans == MOST_PLANS) {
                        return outcome;
                    }
                }
            });
        }

        private Outcome attemptOnce() {
            if (inDoubt == null) {
                tidy();
                Snapshot snapshot = table.snapshot("");
                Optional<String> conflict = offsetConflict(snapshot.state());
                if (conflict.isPresent()) {
                    return new Lost(conflict.get(), snapshot.state());
                }
                Optional<Snapshot> ready = withColumns(snapshot).map(this::withFewFiles);
                if (ready.isEmpty() || offsetConflict(ready.get().state()).isPresent()) {
                    return new Lost(
                            "another writer has changed it meanwhile",
                            table.state().orElseThrow());
                }
                tableId = tableId == null ? table.id() : tableId;
                plan = planner.plan(tableId, ready.get()).orElse(null);
                if (plan == null) {
                    return new Lost(
                            "its properties have had to change first",
                            ready.get().state());
                }
                indexBytes = index.bytes();
                inDoubt = plan.request().offsets().isEmpty()
                        ? () -> new Landed(
                                ready.get().state().version(), ready.get().state())
                        : table.commit(plan.request());
            }
            Outcome outcome = inDoubt.attempt();
            inDoubt = null;
            UpsertPlan done = Objects.requireNonNull(plan);
            if (!(outcome instanceof Landed landed)) {
                table.discard(done.request().added());
                return outcome;
            }
            applied = done;
            return done.waiting().isEmpty() ? landed : new Lost(describeWait(done), landed.state());
        }

        private Optional<String> offsetConflict(TableState state) {
            return CommitRequest.append(batch.owner(), batch.offsets(), List.of())
                    .conflict(state);
        }

        /** The snapshot once the table has the batch's columns; empty if a rewrite for their sake has lost a race. */
        private Optional<Snapshot> withColumns(Snapshot snapshot) {
            BatchSchema needed = new BatchSchema(batch, options.onConflict());
            if (needed.isEmpty()) {
                return Optional.of(snapshot);
            }
            Schema current = snapshot.state().schema();
            Schema merged = needed.mergedInto(snapshot.state()).schema();
            if (current != null && current.toString().equals(merged.toString())) {
                return Optional.of(snapshot);
            } else if (needsRewrite(current, merged)) {
                return TypeChange.rewrite(files, snapshot, merged) ? Optional.of(table.snapshot("")) : Optional.empty();
            }
            table.update(state -> {
                TableColumns columns = needed.mergedInto(state);
                return needsRewrite(state.schema(), columns.schema())
                        ? Update.NONE
                        : Update.ofSchema(columns.schema(), columns.key());
            });
            Snapshot next = table.snapshot("");
            boolean overtaken = needsRewrite(
                    next.state().schema(), needed.mergedInto(next.state()).schema());
            return overtaken ? Optional.empty() : Optional.of(next);
        }

        /** @throws UserException if even a new table could not have the schema */
        private boolean needsRewrite(@Nullable Schema current, Schema merged) {
            try {
                table.checkSchema(current, merged);
                return false;
            } catch (UserException refused) {
                table.checkSchema(null, merged);
                return true;
            }
        }

        private Snapshot withFewFiles(Snapshot snapshot) {
            List<Integer> shards = batch.offsets().keySet().stream()
                    .map(SourcePartition::partition)
                    .toList();
            List<List<DataFile>> urgent = filesOf(snapshot, shards).stream()
                    .flatMap(shard -> policy.urgentGroups(shard).stream())
                    .toList();
            if (urgent.isEmpty()) {
                return snapshot;
            }
            commit(new Compaction(files, snapshot, urgent));
            return table.snapshot("");
        }

        private void tidy() {
            long now = files.context().clock().millis();
            if (now >= tidyAt) {
                movedRows.expire();
                index.removeUnused();
                tidyAt = now + TIDY_EVERY_MS;
            }
        }

        private static String describeWait(UpsertPlan plan) {
            int partition = plan.waiting().firstKey();
            return "the key change at offset " + plan.waiting().get(partition) + " of partition " + partition
                    + " waits for the partition of its old key, which has the row's large values. That is normal for a"
                    + " moment. Only if it goes on while no partition lags is the old key's delete missing: then run `varve"
                    + " rewind` with the table's URL and --to-snapshot, and have Debezium send a new snapshot";
        }
    }
}
