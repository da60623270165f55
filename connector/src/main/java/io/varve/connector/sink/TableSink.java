package io.varve.connector.sink;

import io.varve.connector.buffer.RowBuffer;
import io.varve.connector.config.TableConfig;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TableMetrics;
import io.varve.table.Commit;
import io.varve.table.Table;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.admin.Watermark;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.Progress;
import java.util.ArrayDeque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * One table in one task. It fills a batch, seals it when it is due, and runs its jobs on the store strictly in order,
 * so that a claim sees the outcome of every batch before it.
 *
 * <p>When a batch is lost, or the log turns out to have moved, the table drops all that it holds, sends its feeds back
 * and claims them again. Other tables keep their rows and skip the records that come a second time.
 */
final class TableSink {
    private static final Logger LOG = LoggerFactory.getLogger(TableSink.class);

    /** One being written and one ready. More would only make a rebalance wait longer. */
    private static final int MOST_SEALED = 2;

    private final Shared shared;
    private final TableConfig config;
    private final Table table;
    private final TableMetrics metrics;
    private final RowMaker rows;
    private final SchemaCommit schemas;
    private final Cursors cursors;
    private final JobQueue jobs;
    private final Timetable timetable;
    private final TableChores chores;
    private final Set<Feed> claiming = new LinkedHashSet<>();
    private final ArrayDeque<Batch> sealed = new ArrayDeque<>();
    private final Set<Long> lateEnds = new HashSet<>();
    private @Nullable Batch open;

    TableSink(Shared shared, String name) {
        this.shared = shared;
        Resources resources = shared.resources();
        config = shared.config().table(name);
        table = Tables.format(shared.config().tableFormat())
                .open(resources.lake().child(name), shared.config().settings(), resources.surroundings());
        metrics = shared.metrics().addTable(name);
        rows = new RowMaker(name, config, table, shared.deadLetters(), metrics);
        schemas = new SchemaCommit(table, config);
        cursors = new Cursors(shared, table.store().url(), metrics);
        jobs = new JobQueue(table.store().url(), resources, metrics);
        timetable = new Timetable(shared.config(), config, resources.surroundings());
        chores = new TableChores(shared, name, table, metrics);
    }

    /** Starts to open the table for this feed and the others of its topic, unless that is under way or done. */
    void prepareFor(Feed feed) {
        if (isNew(feed)) {
            claim(shared.feeds().ofTopic(feed.partition().topic()).stream()
                    .filter(this::isNew)
                    .toList());
        }
    }

    private boolean isNew(Feed feed) {
        return cursors.of(feed) == null && !claiming.contains(feed);
    }

    private void claim(List<Feed> feeds) {
        claiming.addAll(feeds);
        jobs.add(new Claim(
                table, config, shared, feeds.stream().map(Feed::source).toList(), state -> {
                    for (Feed feed : feeds) {
                        if (claiming.remove(feed)) {
                            cursors.add(feed, state);
                        }
                    }
                    observe(state);
                }));
    }

    /** Writes, skips or refuses a record. Returns false if it must wait for the store. */
    boolean offer(Feed feed, SinkRecord record, long timestamp, long now) {
        Cursor cursor = cursors.of(feed);
        if (cursor == null || (open != null && timetable.isFull(open))) {
            return false;
        }
        // With a record in hand, it is too late to seek past it.
        feed.opened();
        cursors.checkStart(cursor);
        if (!Feeds.isWanted(feed)) {
            return true;
        }
        long offset = record.originalKafkaOffset();
        if (cursor.has(offset)) {
            cursors.skip(cursor, record, timestamp);
            return true;
        }
        cursors.requireProof(cursor);
        Batch batch = open;
        if (batch == null) {
            batch = new Batch(
                    new RowBuffer(shared.arena(), shared.disk()),
                    1 + config.siblings().size(),
                    now);
            open = batch;
            timetable.batchOpened(now);
        }
        cursor.advance(
                offset, timestamp, rows.add(record, batch, now), shared.feeds().pollingTime());
        sealIfFull();
        return true;
    }

    private void sealIfFull() {
        if (open != null && timetable.isFull(open) && sealed.size() < MOST_SEALED) {
            seal();
        }
    }

    /** The rows of the batch being filled, if there is one. */
    @Nullable
    RowBuffer openRows() {
        return open == null ? null : open.rows();
    }

    /** Ends the open batch and queues its commit. */
    void seal() {
        Batch batch = open;
        if (batch == null) {
            return;
        }
        open = null;
        batch.seal(cursors.all());
        if (batch.spans().isEmpty()) {
            // Its first record failed the task.
            batch.rows().release();
            return;
        }
        sealed.add(batch);
        long sealedAt = shared.now();
        rows.batchSealed();
        if (!batch.held().isEmpty()) {
            jobs.add(new HeldRecordsCommit(schemas, batch, () -> rows.refuseHeld(batch), this::lost));
        }
        jobs.add(new BatchCommit(shared, config, table, schemas, batch, (outcome, files) -> {
            if (outcome instanceof Commit.Landed landed) {
                published(batch, landed, files, shared.now() - sealedAt);
            } else if (outcome instanceof Commit.Lost lost) {
                lost(lost);
            }
        }));
    }

    private void lost(Commit.Lost lost) {
        metrics.add(Count.LOST_BATCHES, 1);
        startOver(lost.state(), lost.reason());
    }

    private void published(Batch batch, Commit.Landed landed, List<StagedFile> files, long millis) {
        long bytes = files.stream().mapToLong(StagedFile::bytes).sum();
        metrics.committed(batch.records(), bytes, files.size(), millis);
        cursors.logSkipped();
        LOG.info(
                "Committed version {} of {}: {} records from {} partitions, {} files, {} bytes, in {} ms",
                landed.version(),
                table.store().url(),
                batch.records(),
                batch.spans().size(),
                files.size(),
                bytes,
                millis);
        if (batch.isUndoneIn(landed.state())) {
            startOver(landed.state(), "an operator has set its offsets back");
            return;
        }
        sealed.remove().rows().release();
        batch.spans().keySet().forEach(Cursor::oldestSpanPublished);
        lateEnds.addAll(batch.lateDirectoryEnds());
        timetable.committed(shared.now(), landed.state().pending().isEmpty());
        shared.acknowledge().run();
        observe(landed.state());
        sealIfFull();
    }

    private void observe(TableState state) {
        if (cursors.disagreeWith(state)) {
            startOver(state, "another task or an operator has moved its offsets");
            return;
        }
        rows.committed(state.schema(), sealed, open);
        long watermark = Watermark.of(state).time();
        rows.watermark(watermark);
        metrics.watermark(watermark);
        chores.tableChanged(shared.now());
    }

    private void startOver(TableState state, String reason) {
        LOG.warn("Reading again what {} lacks, since {}", table.store().url(), reason);
        Set<Feed> feeds = new LinkedHashSet<>(cursors.abandon(state));
        feeds.addAll(claiming);
        jobs.clear();
        release();
        if (!feeds.isEmpty()) {
            claim(List.copyOf(feeds));
        }
    }

    /** Does what the time calls for. */
    void tick(long now) {
        cursors.all().forEach(cursors::checkStart);
        // During an outage the batch grows instead, which makes fewer files.
        if (open != null && sealed.isEmpty() && timetable.isBatchDue(now)) {
            seal();
        }
        if (timetable.isUpkeepDue(now) && !cursors.all().isEmpty() && !jobs.has(Upkeep.class)) {
            jobs.add(upkeep());
        }
        jobs.advance();
        chores.tick(now);
        metrics.oldestUnpublished(oldestUnpublished());
    }

    private Upkeep upkeep() {
        cursors.logSkipped();
        long idleMs = config.watermarkIdleMs().orElse(Long.MAX_VALUE);
        Feeds feeds = shared.feeds();
        List<Upkeep.Held> held = cursors.all().stream()
                .map(cursor -> new Upkeep.Held(
                        cursor.feed().source(),
                        cursor.published(),
                        cursor.idleUpTo(idleMs, feeds.pollingTime(), feeds.caughtUpTo()),
                        cursor.isGroupBehindSeek()
                                ? Progress.NONE
                                : cursor.feed().start(),
                        cursor.feed().assignedAt()))
                .toList();
        Set<Long> ends = Set.copyOf(lateEnds);
        return new Upkeep(shared, table, new Markers(table, config.partitioning()), held, ends, state -> {
            timetable.upkeepDone(shared.now());
            if (state != null) {
                lateEnds.removeAll(ends);
                observe(state);
            }
        });
    }

    /** Lets go of the feeds that were closed. Returns whether rows of theirs are still to be committed. */
    boolean leaveClosedFeeds() {
        claiming.removeIf(Feed::isClosed);
        boolean holdsRows = cursors.all().stream()
                .anyMatch(cursor -> cursor.feed().isClosed() && cursor.firstUnpublished() != Long.MAX_VALUE);
        if (holdsRows) {
            seal();
        }
        cursors.removeClosed();
        return holdsRows;
    }

    /** Whether batches are on their way, and the store is answering. */
    boolean isCommitting() {
        return !sealed.isEmpty() && jobs.isRunning();
    }

    /** Returns whether the catalog is still being told. */
    boolean tellCatalog(long now) {
        return chores.tellCatalog(now);
    }

    boolean hasJobs() {
        return !jobs.isEmpty();
    }

    /** Whether forgetting this object would lose nothing. */
    boolean isDormant(long now) {
        return open == null
                && jobs.isEmpty()
                && cursors.all().stream().noneMatch(Cursor::awaitsProof)
                && !chores.isCatalogBehind(now)
                && (cursors.all().isEmpty() || timetable.isDormant(now));
    }

    /** When the oldest record that readers cannot see arrived, or {@code Long.MAX_VALUE}. */
    long oldestUnpublished() {
        Batch oldest = sealed.isEmpty() ? open : sealed.peek();
        return oldest == null ? Long.MAX_VALUE : oldest.openedAt();
    }

    Iterable<Cursor> cursors() {
        return cursors.all();
    }

    /** Frees the buffers. No job may be running. */
    void release() {
        if (open != null) {
            open.rows().release();
            open = null;
        }
        sealed.forEach(batch -> batch.rows().release());
        sealed.clear();
    }
}
