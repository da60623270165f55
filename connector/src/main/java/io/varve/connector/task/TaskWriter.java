package io.varve.connector.task;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.connector.background.Background;
import io.varve.connector.background.Job;
import io.varve.connector.background.JobQueue;
import io.varve.connector.buffer.Arena;
import io.varve.connector.buffer.RowBuffer;
import io.varve.connector.buffer.SpillSpace;
import io.varve.connector.commit.DeadLetterQueue;
import io.varve.connector.config.OnTombstone;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.maintenance.CatalogSweep;
import io.varve.connector.maintenance.RetriedAction;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TaskMetrics;
import io.varve.connector.offsets.AssignedPartition;
import io.varve.connector.offsets.Assignment;
import io.varve.connector.offsets.RecordsExpiredException;
import io.varve.connector.offsets.TopicMismatchException;
import io.varve.table.Tables;
import java.time.Clock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.sink.SinkTaskContext;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One task of the sink. Connect's thread calls it, and owns all of its state; the store is only ever waited for in the
 * {@link Background}.
 *
 * <p>The tables' logs are the truth about what has been written. The consumer group is only a low-water mark: the offset
 * below which every record is published or has reached the dead letter queue.
 */
public final class TaskWriter implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(TaskWriter.class);

    /** How long a put waits for room before it pauses the partitions and goes back to polling. */
    private static final long PUT_WAIT_MS = 250;

    private static final long CLOSE_WAIT_MS = 30_000;
    private static final long CATALOG_WAIT_MS = 15_000;

    /**
     * Connect gives a task five seconds to stop. A few tables' commits are worth a longer wait, but the time that many
     * take grows with their number. What is cut off is read again by the next task.
     */
    private static final int MANY_TABLES = 32;

    private static final long MANY_TABLES_CLOSE_WAIT_MS = 3_000;
    private static final long MANY_TABLES_CATALOG_WAIT_MS = 500;
    private static final long WAITING_POLL_MS = 5;
    private static final long BUSY_POLL_MS = 20;
    private static final long TICK_MS = 10;
    private static final long FORGET_EVERY_MS = 60_000;

    private final SinkTaskContext context;
    private final TaskResources resources;
    private final Background background;
    private final Clock clock;
    private final Arena arena;
    private final SpillSpace disk;
    private final DeadLetterQueue deadLetters;
    private final TaskMetrics metrics;
    private final Assignment assignment;
    private final TableRouter tables;
    private final BufferPolicy buffers;
    private final JobQueue probe;
    private final Optional<RetriedAction> catalogSweep;
    private final long quietPollMs;
    private final OnTombstone onTombstone;
    private long tickedAt;
    private long forgetAt;
    private boolean busy;
    private @Nullable RuntimeException failure;

    /** Takes over {@code resources}, and starts to check the store. */
    public TaskWriter(SinkConfig config, SinkTaskContext context, TaskResources resources) {
        this.context = context;
        this.resources = resources;
        background = resources.background();
        clock = resources.tableContext().clock();
        assignment = new Assignment(context, config.sourceId());
        arena = new Arena(config.bufferMemoryBytes());
        disk = new SpillSpace(config.bufferDir(), config.bufferDiskBytes(), clock);
        deadLetters = new DeadLetterQueue(context.errantRecordReporter(), config.toleratesErrors());
        metrics = TaskMetrics.in(resources.metrics(), clock);
        var writers = new TableWriterFactory(
                config,
                resources,
                assignment,
                () -> new RowBuffer(arena, disk),
                this::beforeSealing,
                deadLetters,
                metrics);
        tables = new TableRouter(config, writers::create, metrics::removeTable);
        buffers = new BufferPolicy(arena, disk, tables.all());
        quietPollMs = Math.max(BUSY_POLL_MS, Math.min(1_000, config.commitIntervalMs() / 20));
        onTombstone = config.table("").onTombstone();
        catalogSweep = resources
                .catalog()
                .filter(catalog -> !tables.routesByPartition())
                .map(catalog -> CatalogSweep.of(
                        config, resources.lake(), catalog, background, resources.tableContext(), metrics));
        probe = new JobQueue(resources.lake().url(), background, resources.tableContext(), metrics);
        probe.add(new Job() {
            @Override
            public void run() {
                // Where a catalog orders the commits, they need nothing special of the store.
                if (!Tables.format(config.tableFormat()).usesCatalog(config.settings())) {
                    resources.lake().probe();
                }
            }

            @Override
            public void done() {
                openTables(assignment.all());
            }
        });
        context.timeout(BUSY_POLL_MS);
    }

    private void beforeSealing(RowBuffer rows) {
        buffers.beforeSealing(rows);
    }

    public void open(Collection<TopicPartition> partitions) {
        List<AssignedPartition> opened = assignment.open(partitions, tables.routesByPartition(), clock.millis());
        if (probe.isEmpty()) {
            openTables(opened);
        }
        // Only an offset commit shows where the consumer starts on a quiet partition.
        context.requestCommit();
    }

    /** Opens the partitions' tables before any record comes, where their names are known. */
    private void openTables(Collection<AssignedPartition> partitions) {
        if (tables.routesByPartition()) {
            partitions.forEach(assigned -> prepare(assigned, () -> tables.route(assigned)));
        }
    }

    private static void prepare(AssignedPartition assigned, Supplier<PausableTable> table) {
        try {
            table.get().prepareFor(assigned);
        } catch (DataException | TooManyTablesException expected) {
            // A record that has no table is dealt with when its turn comes.
            assigned.opened();
        }
    }

    public void put(Collection<SinkRecord> records) {
        if (failure != null) {
            throw failure;
        }
        long began = clock.millis();
        assignment.beginPut(records, began);
        if (metrics.getPausedTables() > 0) {
            // Only here, so that Connect has committed the offsets of held partitions before they seek.
            tables.all().forEach(table -> table.retryIfDue(began));
        }
        boolean changed = background.collect(0);
        while (!takeWaiting() && failure == null && (waitTogether() || !assignment.canFetchOthers())) {
            tick();
            long left = began + PUT_WAIT_MS - clock.millis();
            if (left <= 0 || !background.collect(Math.min(left, PUT_WAIT_MS))) {
                break;
            }
            changed = true;
        }
        if (changed || records.isEmpty() || Math.abs(clock.millis() - tickedAt) >= TICK_MS) {
            tick();
        }
        assignment.endPut(clock.millis(), waitTogether());
        metrics.buffers(arena.used(), disk.used(), assignment.isPaused());
        // The time-out holds for one poll only, and is the task's one clock on a quiet topic.
        context.timeout(
                !assignment.waiting().isEmpty()
                        ? WAITING_POLL_MS
                        : busy || assignment.isOpening() ? BUSY_POLL_MS : quietPollMs);
    }

    /** Whether what holds up one record would hold up any other. */
    private boolean waitTogether() {
        return !probe.isEmpty()
                || buffers.isFull()
                || (tables.routesByPartition() && tables.all().size() == 1);
    }

    /** Takes the waiting records, each partition's in order. Returns false if some of them must wait on. */
    private boolean takeWaiting() {
        ArrayDeque<SinkRecord> waiting = assignment.waiting();
        if (!probe.isEmpty()) {
            return waiting.isEmpty();
        }
        long now = clock.millis();
        Set<AssignedPartition> blocked = new HashSet<>();
        for (int left = waiting.size(); left > 0; left--) {
            SinkRecord record = waiting.element();
            AssignedPartition assigned = assignment.of(record);
            if (assigned != null
                    && Assignment.isWanted(assigned)
                    && ((!blocked.isEmpty() && blocked.contains(assigned)) || !take(assigned, record, now))) {
                blocked.add(assigned);
                waiting.add(record);
                // The tables that waiting records need are opened side by side, not one after the other.
                prepare(assigned, () -> tables.route(record));
            }
            waiting.remove();
        }
        return waiting.isEmpty();
    }

    private boolean take(AssignedPartition assigned, SinkRecord record, long now) {
        if (failure != null || !buffers.makeRoom()) {
            return false;
        }
        long offset = record.originalKafkaOffset();
        long timestamp = record.timestamp() == null ? NONE : record.timestamp();
        assigned.startsBy(offset);
        try {
            PausableTable table = tableOf(record);
            if (table != null && !(buffers.makeRoomIn(table) && table.offer(assigned, record, timestamp, now))) {
                return false;
            }
        } catch (TopicMismatchException | RecordsExpiredException | TooManyTablesException e) {
            failAtNextPut(e);
            return false;
        }
        if (Assignment.isWanted(assigned)) {
            assigned.took(offset, timestamp, assignment.pollingTime());
        }
        return true;
    }

    /**
     * Commits what is buffered, and lets this put return so that Connect can acknowledge it. One remedy, a new
     * {@code source.id}, goes on from the group's offsets, and would write unacknowledged rows a second time.
     */
    private void failAtNextPut(RuntimeException cause) {
        failure = cause;
        tables.all().forEach(PausableTable::seal);
        awaitCommits(tables.all());
    }

    /** Returns null if the record has no table. It is then refused, unless it is a tombstone that is to be left out. */
    @SuppressWarnings("FutureReturnValueIgnored") // No table stores its offset, and Connect awaits it before preCommit.
    private @Nullable PausableTable tableOf(SinkRecord record) {
        try {
            return tables.route(record);
        } catch (DataException e) {
            if (record.value() == null && (onTombstone == OnTombstone.SKIP || onTombstone == OnTombstone.REPORT)) {
                metrics.add(Count.TOMBSTONES_SKIPPED, 1);
                if (onTombstone == OnTombstone.REPORT) {
                    deadLetters.offer(record, "it is a tombstone.");
                }
            } else {
                metrics.add(Count.RECORDS_REFUSED, deadLetters.has(record) ? 0 : 1);
                deadLetters.refuse(record, e);
            }
            return null;
        }
    }

    private void tick() {
        long now = clock.millis();
        tickedAt = now;
        probe.advance();
        catalogSweep.ifPresent(sweep -> sweep.tick(now));
        busy = !probe.isEmpty();
        long oldest = assignment.waitingSince();
        for (PausableTable table : tables.all()) {
            table.tick(now);
            busy |= table.hasJobs();
            oldest = Math.min(oldest, table.oldestUnpublished());
        }
        metrics.oldestUnpublished(oldest);
        if (now >= forgetAt) {
            tables.forgetIdle(now);
            forgetAt = now + FORGET_EVERY_MS;
        }
    }

    /** Lowers the consumer's positions to the low-water mark. It never throws: Connect would seek, and not say so. */
    public Map<TopicPartition, Long> acknowledgeable(Map<TopicPartition, Long> consumed) {
        Map<TopicPartition, Long> safe = assignment.takenUpTo(consumed);
        tables.all().forEach(table -> table.limit(safe));
        deadLetters.forgetBelow(safe, context.assignment());
        return safe;
    }

    /**
     * Commits what the partitions have buffered, so that their next owner need not write it again. Safety does not depend
     * on this: a batch that is still on its way when the wait ends lands or is lost like any other.
     */
    public void close(Collection<TopicPartition> partitions) {
        assignment.close(partitions);
        List<PausableTable> committing = new ArrayList<>();
        for (PausableTable table : tables.all()) {
            if (table.leaveRevoked()) {
                committing.add(table);
            }
        }
        awaitCommits(committing);
    }

    private void awaitCommits(Collection<PausableTable> committing) {
        long deadline = clock.millis() + (committing.size() > MANY_TABLES ? MANY_TABLES_CLOSE_WAIT_MS : CLOSE_WAIT_MS);
        while (committing.stream().anyMatch(PausableTable::isCommitting) && clock.millis() < deadline) {
            try {
                background.collect(PUT_WAIT_MS);
            } catch (RuntimeException e) {
                LOG.error("A commit failed while the task was giving up its partitions", e);
                failure = e;
            }
        }
    }

    /** Without this, the catalog would lack the last commits until the connector runs again. */
    private void awaitCatalog() {
        long deadline =
                clock.millis() + (tables.all().size() > MANY_TABLES ? MANY_TABLES_CATALOG_WAIT_MS : CATALOG_WAIT_MS);
        while (clock.millis() < deadline) {
            boolean syncing = false;
            for (PausableTable table : tables.all()) {
                syncing |= table.syncCatalog(clock.millis());
            }
            if (!syncing) {
                return;
            }
            background.collect(PUT_WAIT_MS);
        }
    }

    @Override
    public void close() {
        try (resources) {
            awaitCatalog();
        } finally {
            tables.all().forEach(PausableTable::close);
            metrics.close();
        }
    }
}
