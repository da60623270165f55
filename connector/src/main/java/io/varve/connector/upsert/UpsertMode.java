package io.varve.connector.upsert;

import io.varve.connector.background.Background;
import io.varve.connector.background.Job;
import io.varve.connector.background.JobQueue;
import io.varve.connector.commit.BatchQueue;
import io.varve.connector.commit.EncodingMemory;
import io.varve.connector.commit.TableBatch;
import io.varve.connector.commit.WriteMode;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.config.TableConfig;
import io.varve.connector.config.UpsertConfig;
import io.varve.connector.metrics.TableMetrics;
import io.varve.connector.metrics.UpsertMetrics;
import io.varve.connector.offsets.BatchOffsets;
import io.varve.connector.offsets.TableOffsets;
import io.varve.table.Commit;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableState;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.UpsertOptions;
import io.varve.upsert.UpsertTable;
import io.varve.upsert.batch.AddedPartitions;
import io.varve.upsert.batch.Batch;
import io.varve.upsert.batch.SnapshotProgress;
import io.varve.upsert.batch.UpsertPlan;
import io.varve.upsert.files.TableFiles;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Each record replaces or deletes its key's row, and each batch is one commit of new files and row deletes. */
public final class UpsertMode implements WriteMode {
    private static final Logger LOG = LoggerFactory.getLogger(UpsertMode.class);
    private static final long LONGEST_HOLD_MILLIS = 60_000;

    /** A partition that a task was only slow to claim gives its first record in far less. */
    private static final long FIRST_RECORD_MILLIS = 60_000;

    /** By default it lies in the temp folder, which the machine's users share. */
    static final String INDEX_FOLDER = "varve-key-index-" + System.getProperty("user.name");

    private final Table table;
    private final String url;
    private final String owner;
    private final Clock clock;
    private final TableMetrics metrics;
    private final UpsertMetrics upsertMetrics;
    private final EncodingMemory memory;
    private final UpsertTable upserts;
    private final ChangeAppender rows;
    private final Compactor compactor;
    private final boolean tracksKeys;
    private List<Integer> unusedPartitions = List.of();
    private Optional<Integer> addedPartition = Optional.empty();
    private boolean warnedOfSnapshot;
    private long earliestTimedCommit = Long.MIN_VALUE;

    /**
     * A batch with tombstones from before any row has shown which columns are the key. It is read again once one has, since
     * after a topic has gained partitions, a tombstone's row may be in a partition that lags.
     */
    private @Nullable TableBatch withUnreadTombstones;

    /** Since when no batch has committed anything, because key changes wait for their deletes. */
    private long stalledSince = Long.MAX_VALUE;

    public UpsertMode(
            Table table,
            TableConfig config,
            String owner,
            TableContext context,
            Background background,
            EncodingMemory memory,
            SinkConfig sink,
            TableMetrics metrics) {
        UpsertConfig upsert = config.upsert().orElseThrow();
        this.table = table;
        this.url = table.store().url();
        this.owner = owner;
        this.clock = context.clock();
        this.metrics = metrics;
        this.memory = memory;
        upsertMetrics = metrics.addUpserts(config.name());
        upserts = new UpsertTable(
                new TableFiles(table, context, config.partitioning(), config.fileOptions(), config.fileTargetBytes()),
                new UpsertOptions(
                        upsert.key(),
                        upsert.partialSnapshots(),
                        upsert.trackedKeys(),
                        config.onConflict(),
                        Duration.ofMillis(sink.commitIntervalMs()),
                        sink.bufferDir().resolve(INDEX_FOLDER)));
        tracksKeys = upsert.trackedKeys() > 0;
        rows = new ChangeAppender(config, upsert, metrics);
        compactor = new Compactor(table, upserts, background, upsertMetrics);
    }

    @Override
    public long add(SinkRecord record, TableBatch batch, long now) {
        if (tracksKeys && rows.key() == null && record.value() == null && record.key() != null) {
            withUnreadTombstones = batch;
        } else {
            rows.add(record, batch, now);
        }
        return Progress.NONE;
    }

    @Override
    public List<Job> commit(TableBatch batch, BatchOffsets offsets, Consumer<Commit.Outcome> then) {
        long sealedAt = clock.millis();
        UpsertTable.UpsertCommit commit =
                upserts.commit(new Batch(owner, offsets.ranges(), rows.key(), rows.sealed(batch)));
        boolean incomplete = batch == withUnreadTombstones;
        withUnreadTombstones = null;
        return List.of(new Job() {
            private Commit.@Nullable Outcome outcome;

            @Override
            public void run() {
                EncodingMemory.Lease lease = memory.reserve(batch.rows().bytes());
                try (lease) {
                    outcome = incomplete
                            ? new Commit.Lost("tombstones came before a row had shown its key", table.requireState())
                            : commit.attempt();
                }
            }

            @Override
            public void done() {
                commit.applied().ifPresent(plan -> applied(plan, clock.millis() - sealedAt));
                then.accept(Objects.requireNonNull(outcome));
            }
        });
    }

    private void applied(UpsertPlan plan, long millis) {
        earliestTimedCommit = clock.millis() - millis + plan.leastInterval().toMillis();
        rows.waitingPartitions(plan.waiting().keySet());
        Set<Integer> shards = plan.request().offsets().keySet().stream()
                .map(SourcePartition::partition)
                .collect(Collectors.toSet());
        if (shards.isEmpty()) {
            if (!plan.waiting().isEmpty()) {
                holdNextBatchOpen();
            }
            return;
        }
        stalledSince = Long.MAX_VALUE;
        List<StagedFile> files = plan.request().added();
        long bytes = files.stream().mapToLong(StagedFile::bytes).sum();
        metrics.committed(plan.records(), bytes, files.size(), millis);
        upsertMetrics.applied(plan.redelivered(), plan.doubts().count(), upserts.indexBytes());
        LOG.info(
                "Applied {} records from {} partitions to {}: {} sent twice, {} files, {} bytes, in {} ms",
                plan.records(),
                shards.size(),
                url,
                plan.redelivered(),
                files.size(),
                bytes,
                millis);
        if (plan.doubts().count() > 0) {
            LOG.warn("{} may differ from its source. {}", url, plan.doubts().description());
        }
        compactor.written(shards);
    }

    /**
     * A batch that waits seeks all of the table's partitions back. The partition with the missing delete may need more
     * than one interval to reach it, so each batch stays open for as long as the wait has lasted so far.
     */
    private void holdNextBatchOpen() {
        long now = clock.millis();
        stalledSince = Math.min(stalledSince, now);
        earliestTimedCommit = now + Math.min(now - stalledSince, LONGEST_HOLD_MILLIS);
    }

    @Override
    public void tableRead(TableState state, BatchQueue batches) {
        rows.tableRead(state);
        Optional<String> problem = SnapshotProgress.problem(state, clock.instant());
        if (problem.isPresent() && !warnedOfSnapshot) {
            LOG.warn("{} may differ from its source. {}", url, problem.get());
            upsertMetrics.applied(0, 1, upserts.indexBytes());
        }
        warnedOfSnapshot = problem.isPresent();
        unusedPartitions = tracksKeys ? AddedPartitions.unused(state) : List.of();
        addedPartition = tracksKeys ? AddedPartitions.confirmed(state) : Optional.empty();
    }

    @Override
    public long earliestTimedCommit() {
        return (withUnreadTombstones != null && rows.key() == null) ? Long.MAX_VALUE : earliestTimedCommit;
    }

    @Override
    public void tick(long now, JobQueue jobs, TableOffsets offsets) {
        compactor.retain(offsets::hasPartition);
        if (addedPartition.isPresent()) {
            throw AddedPartitions.refusal(addedPartition.get());
        }
        for (int partition : unusedPartitions) {
            if (offsets.isQuietFor(partition, FIRST_RECORD_MILLIS)) {
                unusedPartitions = List.of();
                jobs.add(confirmAdded(partition));
                return;
            }
        }
    }

    private Job confirmAdded(int partition) {
        return new Job() {
            private Optional<Integer> confirmed = Optional.empty();

            @Override
            public void run() {
                confirmed = AddedPartitions.confirmed(AddedPartitions.confirm(table, partition));
            }

            @Override
            public void done() {
                addedPartition = confirmed;
            }
        };
    }

    @Override
    public void close() {
        compactor.retain(shard -> false);
    }
}
