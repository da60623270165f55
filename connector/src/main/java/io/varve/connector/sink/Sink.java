package io.varve.connector.sink;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.connector.buffer.Arena;
import io.varve.connector.buffer.SpillSpace;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TaskMetrics;
import java.time.Clock;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.ReentrantLock;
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
public final class Sink implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Sink.class);

    /** How long a put waits for room before it pauses the partitions and goes back to polling. */
    private static final long PUT_WAIT_MS = 250;

    private static final long CLOSE_WAIT_MS = 30_000;
    private static final long CATALOG_WAIT_MS = 15_000;
    private static final long BUSY_POLL_MS = 20;
    private static final long TICK_MS = 10;
    private static final long FORGET_EVERY_MS = 60_000;

    private final SinkTaskContext context;
    private final Shared shared;
    private final Feeds feeds;
    private final TableSinks tables;
    private final BufferPolicy buffers;
    private final JobQueue probe;
    private final Chore catalogSweep;
    private final long quietPollMs;
    private long tickedAt;
    private long forgetAt;
    private boolean busy;
    private @Nullable RuntimeException failure;

    /** Takes over {@code resources}, and starts to check the store. */
    public Sink(SinkConfig config, SinkTaskContext context, Resources resources) {
        this.context = context;
        Clock clock = resources.surroundings().clock();
        feeds = new Feeds(context, config.sourceId());
        shared = new Shared(
                config,
                resources,
                feeds,
                new Arena(config.bufferMemoryBytes()),
                new SpillSpace(config.bufferDir(), config.bufferDiskBytes(), clock),
                new DeadLetters(context.errantRecordReporter(), config.toleratesErrors()),
                new ReentrantLock(true),
                TaskMetrics.in(resources.metrics(), clock),
                context::requestCommit,
                clock.millis());
        tables = new TableSinks(shared);
        buffers = new BufferPolicy(shared.arena(), shared.disk(), tables.all());
        quietPollMs = Math.max(BUSY_POLL_MS, Math.min(1_000, config.commitIntervalMs() / 20));
        catalogSweep = CatalogSweep.of(shared);
        probe = new JobQueue(resources.lake().url(), resources, shared.metrics());
        probe.add(new Job() {
            @Override
            public void run() {
                resources.lake().probe();
            }

            @Override
            public void done() {
                enter(feeds.all());
            }
        });
        context.timeout(BUSY_POLL_MS);
    }

    public void open(Collection<TopicPartition> partitions) {
        List<Feed> opened = feeds.open(partitions, !shared.config().mayRenameTopics(), shared.now());
        if (probe.isEmpty()) {
            enter(opened);
        }
        // Only an offset commit shows where the consumer starts on a quiet partition.
        context.requestCommit();
    }

    /** Opens the feeds' tables before any record comes, where their names are known. */
    private void enter(Collection<Feed> entered) {
        if (!shared.config().mayRenameTopics()) {
            entered.forEach(feed -> prepare(feed, feed.partition().topic()));
        }
    }

    private void prepare(Feed feed, String topic) {
        try {
            tables.forTopic(topic).prepareFor(feed);
        } catch (DataException expected) {
            // Each record of a topic with no safe table name is refused when its turn comes.
            feed.opened();
        }
    }

    public void put(Collection<SinkRecord> records) {
        if (failure != null) {
            throw failure;
        }
        long began = shared.now();
        feeds.beginPut(records, began);
        boolean changed = background().collect(0);
        while (!takeWaiting() && failure == null) {
            tick();
            long left = began + PUT_WAIT_MS - shared.now();
            if (left <= 0 || !background().collect(Math.min(left, PUT_WAIT_MS))) {
                break;
            }
            changed = true;
        }
        if (changed || records.isEmpty() || Math.abs(shared.now() - tickedAt) >= TICK_MS) {
            tick();
        }
        feeds.endPut(shared.now());
        shared.metrics().buffers(shared.arena().used(), shared.disk().used(), feeds.isPaused());
        // The time-out holds for one poll only, and is the task's one clock on a quiet topic.
        context.timeout(!feeds.waiting().isEmpty() ? 1 : busy || feeds.isPaused() ? BUSY_POLL_MS : quietPollMs);
    }

    /** Takes the waiting records in order. Returns false if one of them must wait on. */
    private boolean takeWaiting() {
        ArrayDeque<SinkRecord> waiting = feeds.waiting();
        if (!probe.isEmpty()) {
            return waiting.isEmpty();
        }
        long now = shared.now();
        for (SinkRecord record = waiting.peek(); record != null; record = waiting.peek()) {
            Feed feed = feeds.of(record);
            if (feed != null && Feeds.isWanted(feed) && !(buffers.makeRoom() && take(feed, record, now))) {
                prepareForWaiting();
                return false;
            }
            waiting.remove();
        }
        return true;
    }

    private boolean take(Feed feed, SinkRecord record, long now) {
        long offset = record.originalKafkaOffset();
        long timestamp = record.timestamp() == null ? NONE : record.timestamp();
        feed.startsBy(offset);
        TableSink table = tableOf(record);
        try {
            if (table != null && !table.offer(feed, record, timestamp, now)) {
                return false;
            }
        } catch (TopicMismatchException e) {
            failAtNextPut(e);
            return false;
        }
        if (Feeds.isWanted(feed)) {
            feed.took(offset, timestamp, feeds.pollingTime());
        }
        return true;
    }

    /**
     * Commits what is buffered, and lets this put return so that Connect can acknowledge it. The remedy, a new
     * {@code source.id}, goes on from the group's offsets, and would write unacknowledged rows a second time.
     */
    private void failAtNextPut(RuntimeException cause) {
        failure = cause;
        tables.all().forEach(TableSink::seal);
        awaitCommits(tables.all());
    }

    /** Refuses the record and returns null if it has no table. */
    @SuppressWarnings("FutureReturnValueIgnored") // No table stores its offset, and Connect awaits it before preCommit.
    private @Nullable TableSink tableOf(SinkRecord record) {
        try {
            return tables.forTopic(record.topic());
        } catch (DataException e) {
            shared.metrics().add(Count.RECORDS_REFUSED, 1);
            shared.deadLetters().refuse(record, e);
            return null;
        }
    }

    /** Opens all the tables that waiting records need side by side, not one after the other. */
    private void prepareForWaiting() {
        for (SinkRecord record : feeds.waiting()) {
            Feed feed = feeds.of(record);
            if (feed != null) {
                prepare(feed, record.topic());
            }
        }
    }

    private void tick() {
        long now = shared.now();
        tickedAt = now;
        probe.advance();
        catalogSweep.tick(now);
        busy = !probe.isEmpty();
        long oldest = feeds.waitingSince();
        for (TableSink table : tables.all()) {
            table.tick(now);
            busy |= table.hasJobs();
            oldest = Math.min(oldest, table.oldestUnpublished());
        }
        shared.metrics().oldestUnpublished(oldest);
        if (now >= forgetAt) {
            tables.forgetDormant(now);
            forgetAt = now + FORGET_EVERY_MS;
        }
    }

    /** Lowers the consumer's positions to the low-water mark. It never throws: Connect would seek, and not say so. */
    public Map<TopicPartition, Long> acknowledgeable(Map<TopicPartition, Long> consumed) {
        Map<TopicPartition, Long> safe = feeds.takenUpTo(consumed);
        for (TableSink table : tables.all()) {
            for (Cursor cursor : table.cursors()) {
                safe.computeIfPresent(
                        cursor.feed().partition(),
                        (partition, offset) -> Math.min(offset, cursor.firstUnacknowledgeable()));
            }
        }
        shared.deadLetters().forgetBelow(safe, context.assignment());
        return safe;
    }

    /**
     * Commits what the partitions have buffered, so that their next owner need not write it again. Safety does not depend
     * on this: a batch that is still on its way when the wait ends lands or is lost like any other.
     */
    public void close(Collection<TopicPartition> partitions) {
        feeds.close(partitions);
        List<TableSink> committing = new ArrayList<>();
        for (TableSink table : tables.all()) {
            if (table.leaveClosedFeeds()) {
                committing.add(table);
            }
        }
        awaitCommits(committing);
    }

    private void awaitCommits(Collection<TableSink> committing) {
        long deadline = shared.now() + CLOSE_WAIT_MS;
        while (committing.stream().anyMatch(TableSink::isCommitting) && shared.now() < deadline) {
            try {
                background().collect(PUT_WAIT_MS);
            } catch (RuntimeException e) {
                LOG.error("A commit failed while the task was giving up its partitions", e);
                failure = e;
            }
        }
    }

    private Background background() {
        return shared.resources().background();
    }

    /** Without this, the catalog would lack the last commits until the connector runs again. */
    private void awaitCatalog() {
        long deadline = shared.now() + CATALOG_WAIT_MS;
        while (shared.now() < deadline) {
            boolean telling = false;
            for (TableSink table : tables.all()) {
                telling |= table.tellCatalog(shared.now());
            }
            if (!telling) {
                return;
            }
            background().collect(PUT_WAIT_MS);
        }
    }

    @Override
    public void close() {
        Resources resources = shared.resources();
        try (resources) {
            awaitCatalog();
        } finally {
            tables.all().forEach(TableSink::release);
            shared.metrics().close();
        }
    }
}
