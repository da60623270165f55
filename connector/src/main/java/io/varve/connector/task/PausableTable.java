package io.varve.connector.task;

import io.varve.common.Backoff;
import io.varve.connector.commit.BatchQueue;
import io.varve.connector.metrics.TableMetrics;
import io.varve.connector.offsets.AssignedPartition;
import io.varve.connector.offsets.Assignment;
import io.varve.connector.offsets.HeldPartitions;
import io.varve.connector.offsets.RecordsExpiredException;
import io.varve.connector.task.PauseNotes.Trouble;
import io.varve.table.TableContext;
import io.varve.table.TableState;
import io.varve.table.offsets.Pause;
import io.varve.table.offsets.SourcePartition;
import java.time.Clock;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One table as the task sees it: a {@link TableWriter}, and what follows when that fails. Under {@code
 * on.table.error=fail} the failure goes on to Connect. Under {@code pause} the writer is restarted as a task would be:
 *
 * <ol>
 *   <li>It takes no more records, and commits those that it has, if it still can.
 *   <li>It is dropped with all of its memory. Its partitions are held at the first record that the table lacks.
 *   <li>After a back-off a new writer opens the table, and the records come again.
 *   <li>The table counts as paused until the records that waited are committed. Another failure leads to step 1.
 * </ol>
 *
 * The log is the truth here as after a crash, so a commit whose outcome the old writer never learned does no harm.
 */
final class PausableTable implements TableWriter.Listener {
    private static final Logger LOG = LoggerFactory.getLogger(PausableTable.class);
    private static final long FIRST_RETRY_MS = 1_000;
    private static final long LONGEST_RETRY_MS = 60_000;

    private final String url;
    private final boolean pausesOnError;
    private final Function<TableWriter.Listener, TableWriter> writers;
    private final HeldPartitions held;
    private final PauseNotes notes;
    private final TableMetrics metrics;
    private final Clock clock;
    private final Backoff retry;

    /** The partitions that the next writer opens the table for. */
    private final Set<AssignedPartition> toReopen = new LinkedHashSet<>();

    private @Nullable TableWriter writer;
    private @Nullable Trouble trouble;

    /** Whether the writer has failed, and the next one has not been started. */
    private boolean stopped;

    private boolean notesAreStale;

    PausableTable(
            String url,
            boolean pausesOnError,
            Function<TableWriter.Listener, TableWriter> writers,
            Assignment assignment,
            PauseNotes notes,
            TableContext context,
            TableMetrics metrics) {
        this.url = url;
        this.pausesOnError = pausesOnError;
        this.writers = writers;
        this.notes = notes;
        this.metrics = metrics;
        held = new HeldPartitions(url, assignment);
        clock = context.clock();
        retry = new Backoff(clock, context.random(), FIRST_RETRY_MS, LONGEST_RETRY_MS);
    }

    /** Makes a new writer, and lets the records that waited come again. */
    private void start() {
        stopped = false;
        held.release();
        try {
            writer = writers.apply(this);
        } catch (RuntimeException e) {
            failed(e);
        }
        List<AssignedPartition> partitions = List.copyOf(toReopen);
        toReopen.clear();
        partitions.forEach(this::prepareFor);
    }

    void retryIfDue(long now) {
        if (writer == null && !toReopen.isEmpty() && !retry.isWaiting(now)) {
            start();
        }
    }

    /** Starts to open the table for this partition, unless that is under way or done. */
    void prepareFor(AssignedPartition assigned) {
        if (writer == null && !stopped) {
            start();
        }
        if (stopped) {
            reopenFor(assigned);
        } else {
            guarded(running -> running.prepareFor(assigned));
        }
    }

    private void reopenFor(AssignedPartition assigned) {
        if (!assigned.isClosed()) {
            notesAreStale |= toReopen.add(assigned);
            // The partition is fetched up to its first record for this table, and is held there.
            assigned.opened();
        }
    }

    /**
     * Passes a record to the writer, or has it read again later. Returns false if it must wait for the store.
     *
     * @throws RecordsExpiredException if Kafka no longer has an earlier record that waited for the table
     */
    boolean offer(AssignedPartition assigned, SinkRecord record, long timestamp, long now) {
        if (!stopped) {
            try {
                boolean taken = writer != null && writer.offer(assigned, record, timestamp, now);
                if (taken && trouble != null && Assignment.isWanted(assigned)) {
                    held.taken(assigned, record.originalKafkaOffset());
                }
                return taken;
            } catch (RecordsExpiredException e) {
                throw e;
            } catch (RuntimeException e) {
                failed(e);
            }
        }
        reopenFor(assigned);
        held.turnAway(assigned, record.originalKafkaOffset());
        notesAreStale = true;
        return true;
    }

    private void guarded(Consumer<TableWriter> call) {
        if (writer != null) {
            try {
                call.accept(writer);
            } catch (RuntimeException e) {
                failed(e);
            }
        }
    }

    @Override
    public void failed(RuntimeException failure) {
        if (!pausesOnError) {
            throw failure;
        }
        String cause = Objects.requireNonNullElse(failure.getMessage(), failure.toString());
        long waitMs = retry.failed();
        if (trouble == null) {
            LOG.error(
                    "Paused {}. Its records wait in Kafka, and the next try is in {} ms. {}",
                    url,
                    waitMs,
                    cause,
                    failure);
        } else {
            LOG.warn("{} stays paused, and the next try is in {} ms. {}", url, waitMs, cause);
        }
        setTrouble(new Trouble(trouble == null ? Instant.ofEpochMilli(clock.millis()) : trouble.since(), cause));
        if (writer != null && !stopped) {
            held.forgetPublished(writer.offsets());
        }
        stopped = true;
        notesAreStale = true;
    }

    private void setTrouble(@Nullable Trouble current) {
        trouble = current;
        metrics.pausedByError(current != null);
    }

    /** Takes on the pause of a task that had the partitions before, or has its note removed if that is spent. */
    @Override
    public void tableRead(TableWriter reader, TableState state) {
        List<SourcePartition> partitions = partitions();
        for (Pause note : notes.on(partitions, state)) {
            if (!notes.isBinding(note, partitions, state)) {
                notesAreStale |= trouble == null;
            } else if (held.inherit(reader.offsets(), note.source(), note.offset()) && trouble == null) {
                setTrouble(new Trouble(note.since(), note.cause()));
            }
        }
        held.announceTo(reader.offsets());
    }

    private List<SourcePartition> partitions() {
        Set<AssignedPartition> partitions = new LinkedHashSet<>(toReopen);
        if (writer != null) {
            partitions.addAll(writer.offsets().partitions());
        }
        return partitions.stream().map(AssignedPartition::source).toList();
    }

    /** Does what the time calls for. */
    void tick(long now) {
        if (trouble != null && !isFinishing() && partitions().isEmpty()) {
            // The pause is now the business of the partitions' next task.
            stopped = false;
            notesAreStale = false;
            setTrouble(null);
            retry.succeeded();
        }
        guarded(current -> {
            if (!stopped) {
                current.tick(now);
                resumeIfPassed(current);
            } else if (current.finish(now)) {
                drop(current);
            }
        });
        // A writer that has failed may still be committing, which decides the first record that waits.
        if (notesAreStale && !notes.isWriting() && !isFinishing()) {
            notesAreStale = false;
            notes.write(partitions(), trouble, held.firstRecords());
        }
    }

    private boolean isFinishing() {
        return stopped && writer != null;
    }

    private void drop(TableWriter failed) {
        held.takeOver(failed.offsets());
        held.removeRevoked();
        failed.offsets().partitions().forEach(this::reopenFor);
        writer = null;
        metrics.oldestUnpublished(Long.MAX_VALUE);
        failed.close();
    }

    private void resumeIfPassed(TableWriter current) {
        if (trouble == null || current.offsets().isClaiming()) {
            return;
        }
        if (held.arePassedIn(current.offsets())) {
            LOG.info("Resumed {}, which had been paused since {}", url, trouble.since());
            setTrouble(null);
            retry.succeeded();
            notesAreStale = true;
        } else if (!current.batches().hasSealed() && held.awaitCommitIn(current.offsets())) {
            // Only a commit shows that the cause is gone, so this one does not wait for its time.
            current.seal();
        }
    }

    /** Ends the open batch, if there is one, and queues its commit. */
    void seal() {
        guarded(TableWriter::seal);
    }

    /** Lowers the offsets that the group is about to get to what this table allows. */
    void limit(Map<TopicPartition, Long> acknowledged) {
        if (writer != null) {
            writer.offsets().limit(acknowledged);
        }
    }

    /** Lets go of the partitions that were revoked. Returns whether rows of theirs are still to be committed. */
    boolean leaveRevoked() {
        boolean holdsRows = writer != null && writer.offsets().hasUnpublishedRevoked();
        if (holdsRows) {
            seal();
        }
        if (writer != null) {
            writer.offsets().removeRevoked();
        }
        held.removeRevoked();
        toReopen.removeIf(AssignedPartition::isClosed);
        return holdsRows;
    }

    /** Null while the table has no writer. */
    @Nullable
    BatchQueue batches() {
        return writer == null ? null : writer.batches();
    }

    /** When the oldest record that readers cannot see arrived, or {@code Long.MAX_VALUE}. */
    long oldestUnpublished() {
        return writer == null ? Long.MAX_VALUE : writer.batches().oldestUnpublished();
    }

    boolean isCommitting() {
        return writer != null && writer.isCommitting();
    }

    boolean hasJobs() {
        return notes.isWriting() || (writer != null && writer.hasJobs());
    }

    /** Starts to bring the catalog up to date. Returns whether that is under way. */
    boolean syncCatalog(long now) {
        return writer != null && writer.maintenance().syncCatalog(now);
    }

    /** Whether forgetting this object would lose nothing, and it has no partitions or no record since {@code time}. */
    boolean isIdleSince(long time) {
        return trouble == null
                && toReopen.isEmpty()
                && !notes.isWriting()
                && (writer == null || writer.isIdleSince(time));
    }

    /** Frees what the writer holds. None of its jobs may be running. */
    void close() {
        if (writer != null) {
            writer.close();
        }
    }
}
