package io.varve.connector.sink;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TableMetrics;
import io.varve.table.TableState;
import io.varve.table.offsets.Progress;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One table's cursors, and what it means when they disagree with the consumer or with the log. */
final class Cursors {
    private static final Logger LOG = LoggerFactory.getLogger(Cursors.class);

    private final Shared shared;
    private final String url;
    private final TableMetrics metrics;
    private final Map<Feed, Cursor> byFeed = new LinkedHashMap<>();
    private final Map<Cursor, LongSummaryStatistics> skipped = new LinkedHashMap<>();

    Cursors(Shared shared, String url, TableMetrics metrics) {
        this.shared = shared;
        this.url = url;
        this.metrics = metrics;
    }

    @Nullable
    Cursor of(Feed feed) {
        return byFeed.get(feed);
    }

    Collection<Cursor> all() {
        return byFeed.values();
    }

    void add(Feed feed, TableState state) {
        byFeed.put(
                feed,
                new Cursor(
                        feed,
                        state.progress(feed.source()),
                        shared.now(),
                        shared.feeds().pollingTime()));
    }

    void removeClosed() {
        logSkipped();
        byFeed.keySet().removeIf(Feed::isClosed);
    }

    void checkStart(Cursor cursor) {
        long position = cursor.feed().position();
        long gap = cursor.checkStart();
        if (cursor.feed().position() > position) {
            metrics.add(Count.RECORDS_SKIPPED, cursor.feed().position() - position);
            LOG.info(
                    "Skipped offsets {} to {} of {} unread, since an operator has set the offset of {}",
                    position,
                    cursor.feed().position() - 1,
                    cursor.feed().source(),
                    url);
        }
        if (gap > 0) {
            metrics.add(Count.GAP_OFFSETS, gap);
            LOG.warn(
                    "{} goes on at offset {} of {}, and was at {}. That is normal with transactions, compaction, filters"
                            + " and routing. Otherwise retention or a moved group has passed those records by: if Kafka"
                            + " still has them, `varve rewind` loads them.",
                    url,
                    cursor.feed().earliest(),
                    cursor.feed().source(),
                    cursor.feed().earliest() - gap);
        }
    }

    /**
     * Passes over a record that the table has.
     *
     * @throws TopicMismatchException if the offset turns out to stand for another record
     */
    void skip(Cursor cursor, SinkRecord record, long timestamp) {
        long offset = record.originalKafkaOffset();
        String contradiction = cursor.contradiction(offset, timestamp);
        if (contradiction != null) {
            throw mismatch(
                    cursor,
                    "cannot hold " + DeadLetters.describe(record) + ": " + contradiction
                            + ". The topic was recreated, or this is another cluster. ");
        }
        cursor.skip(offset);
        skipped.computeIfAbsent(cursor, first -> new LongSummaryStatistics()).accept(offset);
        metrics.add(Count.RECORDS_SKIPPED, 1);
    }

    /**
     * Call this before the table takes a new record.
     *
     * @throws TopicMismatchException if the record that would have proven the skipped ones did not come
     */
    void requireProof(Cursor cursor) {
        if (cursor.awaitsProof()) {
            throw mismatch(
                    cursor,
                    "the topic has no record at offset " + (cursor.next() - 1) + ", so nothing proves that the table"
                            + " has the records that were skipped. If log compaction or a changed transform has removed"
                            + " that record, run `varve rewind " + url + " --topic "
                            + cursor.feed().source().topic()
                            + " --partition " + cursor.feed().source().partition() + " --to-offset " + cursor.next()
                            + "` and restart the task. Otherwise the topic was recreated, or this is another cluster. ");
        }
    }

    private TopicMismatchException mismatch(Cursor cursor, String finding) {
        cursor.distrust();
        return new TopicMismatchException(url + " holds " + cursor.feed().source() + " up to offset " + cursor.next()
                + ", but " + finding
                + "To load the topic from its start, give the connector a new source.id, or stop it"
                + " and reset its offsets with DELETE /connectors/" + shared.owner() + "/offsets.");
    }

    void logSkipped() {
        skipped.forEach((cursor, offsets) -> {
            String what = offsets.getCount() + " records at offsets " + offsets.getMin() + " to " + offsets.getMax()
                    + " of " + cursor.feed().source();
            if (cursor.awaitsProof()) {
                LOG.warn(
                        "Skipped {}, and will not acknowledge them until the record at offset {} proves that {} has"
                                + " them. If the topic was recreated, give the connector a new source.id.",
                        what,
                        cursor.next() - 1,
                        url);
            } else {
                LOG.info("Skipped {}, which {} already has", what, url);
            }
        });
        skipped.clear();
    }

    /** Whether someone else has moved the table's offsets. Call it only between jobs. */
    boolean disagreeWith(TableState state) {
        for (Cursor cursor : all()) {
            Progress progress = state.progress(cursor.feed().source());
            if (progress.nextOffset() != cursor.published() || !progress.owner().equals(shared.owner())) {
                return true;
            }
        }
        return false;
    }

    /**
     * Forgets the cursors, and sends each feed back to its first record that the table lacks.
     *
     * @return the feeds, to be claimed again
     */
    List<Feed> abandon(TableState state) {
        for (Cursor cursor : all()) {
            Progress progress = state.progress(cursor.feed().source());
            if (!progress.owner().isEmpty() && !progress.owner().equals(shared.owner())) {
                throw Claim.takenOver(progress.owner(), cursor.feed().source(), url);
            }
            boolean setBack = progress.nextOffset() != NONE && progress.nextOffset() < cursor.published();
            long target = setBack ? progress.nextOffset() : cursor.firstUnacknowledgeable();
            if (target != Long.MAX_VALUE) {
                cursor.feed().seekBack(target);
            }
        }
        List<Feed> feeds = new ArrayList<>(byFeed.keySet());
        byFeed.clear();
        return feeds;
    }
}
