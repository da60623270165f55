package io.varve.connector.task;

import io.varve.connector.background.JobQueue;
import io.varve.connector.commit.BatchQueue;
import io.varve.connector.commit.TableBatch;
import io.varve.connector.commit.WriteMode;
import io.varve.connector.maintenance.TableMaintenance;
import io.varve.connector.maintenance.TableRefresher;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TableMetrics;
import io.varve.connector.offsets.AssignedPartition;
import io.varve.connector.offsets.BatchOffsets;
import io.varve.connector.offsets.PartitionOffsets;
import io.varve.connector.offsets.TableOffsets;
import io.varve.table.Commit;
import io.varve.table.TableState;
import java.util.List;
import org.apache.kafka.connect.sink.SinkRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One table in one task. It ties the table's offsets to its batches, and runs its jobs on the store strictly in order,
 * so that a claim sees the outcome of every batch before it. What a batch holds is up to the {@link WriteMode}.
 *
 * <p>When a batch is lost, or the log turns out to have moved, the table drops all that it holds, seeks its partitions
 * back and claims them again. Other tables keep their rows and skip the records that come a second time.
 */
final class TableWriter {
    private static final Logger LOG = LoggerFactory.getLogger(TableWriter.class);

    /** Who is told of what happens outside the calls to a writer. */
    interface Listener {
        /** The table has been read, and agrees with the writer's offsets. */
        void tableRead(TableWriter writer, TableState state);

        /** A job has failed for good, and no other will run. */
        void failed(RuntimeException failure);
    }

    private final String url;
    private final Listener listener;
    private final TableOffsets offsets;
    private final BatchQueue batches;
    private final WriteMode mode;
    private final JobQueue jobs;
    private final TableRefresher refresher;
    private final TableMaintenance maintenance;
    private final TableMetrics metrics;

    TableWriter(
            String url,
            Listener listener,
            TableOffsets offsets,
            BatchQueue batches,
            WriteMode mode,
            JobQueue jobs,
            TableRefresher refresher,
            TableMaintenance maintenance,
            TableMetrics metrics) {
        this.url = url;
        this.listener = listener;
        this.offsets = offsets;
        this.batches = batches;
        this.mode = mode;
        this.jobs = jobs;
        this.refresher = refresher;
        this.maintenance = maintenance;
        this.metrics = metrics;
    }

    /** Starts to open the table for this partition and the others of its topic, unless that is under way or done. */
    void prepareFor(AssignedPartition assigned) {
        claim(offsets.unclaimedWith(assigned));
    }

    private void claim(List<AssignedPartition> partitions) {
        if (!partitions.isEmpty()) {
            jobs.add(offsets.claim(partitions, this::tableRead));
        }
    }

    /** Writes, skips or refuses a record. Returns false if it must wait for the store. */
    boolean offer(AssignedPartition assigned, SinkRecord record, long timestamp, long now) {
        PartitionOffsets partition = offsets.of(assigned);
        if (partition == null || batches.isFull()) {
            return false;
        }
        if (offsets.isNew(partition, record, timestamp)) {
            long partitionTime = mode.add(record, batches.open(now), now);
            offsets.advance(partition, record.originalKafkaOffset(), timestamp, partitionTime);
            if (batches.isDueBySize()) {
                seal();
            }
        }
        return true;
    }

    /** Ends the open batch, if there is one, and queues its commit. */
    void seal() {
        BatchOffsets ranges = offsets.seal();
        TableBatch batch = batches.seal(ranges);
        if (batch != null) {
            mode.commit(batch, ranges, outcome -> committed(batch, ranges, outcome))
                    .forEach(jobs::add);
        }
    }

    private void committed(TableBatch batch, BatchOffsets ranges, Commit.Outcome outcome) {
        if (outcome instanceof Commit.Lost lost) {
            metrics.add(Count.LOST_BATCHES, 1);
            seekBack(lost.state(), lost.reason());
            return;
        }
        TableState state = ((Commit.Landed) outcome).state();
        if (ranges.isUndoneIn(state)) {
            seekBack(state, "an operator has set its offsets back");
            return;
        }
        batches.removeOldest();
        offsets.published(ranges);
        refresher.committed(state, batch.lateDirectoryEnds());
        tableRead(state);
        if (batches.isDueBySize()) {
            seal();
        }
    }

    private void tableRead(TableState state) {
        if (offsets.disagreeWith(state)) {
            seekBack(state, "another task or an operator has moved its offsets");
        } else {
            listener.tableRead(this, state);
            mode.tableRead(state, batches);
            maintenance.tableChanged(state);
        }
    }

    private void seekBack(TableState state, String reason) {
        LOG.warn("Seeking back to the committed offsets of {}, since {}. No data is lost.", url, reason);
        List<AssignedPartition> partitions = offsets.abandon(state);
        jobs.clear();
        batches.clear();
        claim(partitions);
    }

    /** Does what the time calls for. */
    void tick(long now) {
        offsets.checkStarts();
        if (batches.isDueByTime(now) && now >= mode.earliestTimedCommit()) {
            seal();
        }
        refresher.tick(now, offsets, jobs, this::tableRead);
        mode.tick(now, jobs, offsets);
        jobs.advance();
        maintenance.tick(now);
        metrics.oldestUnpublished(batches.oldestUnpublished());
    }

    /** Commits what the table has taken, and starts nothing else. Returns whether there is no more that it can do. */
    boolean finish(long now) {
        seal();
        jobs.advance();
        maintenance.syncCatalog(now);
        return jobs.hasEnded();
    }

    /** Drops the batches. No job may be running. */
    void close() {
        batches.clear();
        mode.close();
    }

    /** Whether batches are on their way, and the store is answering. */
    boolean isCommitting() {
        return batches.hasSealed() && jobs.isRunning();
    }

    boolean hasJobs() {
        return !jobs.isEmpty();
    }

    /** Whether forgetting this object would lose nothing, and it has no partitions or no record since {@code time}. */
    boolean isIdleSince(long time) {
        return jobs.isEmpty()
                && !offsets.awaitsProof()
                && !maintenance.isCatalogBehind()
                && (offsets.isEmpty()
                        ? batches.isIdleSince(Long.MAX_VALUE)
                        : batches.isIdleSince(time) && !refresher.hasWatermark() && !maintenance.hasRetention());
    }

    TableOffsets offsets() {
        return offsets;
    }

    BatchQueue batches() {
        return batches;
    }

    TableMaintenance maintenance() {
        return maintenance;
    }
}
