package io.varve.connector.sink;

import static io.varve.table.Progress.NONE;

import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TableMetrics;
import io.varve.table.Progress;
import io.varve.table.TableState;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.errors.ConnectException;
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
    private long skipped;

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
        byFeed.keySet().removeIf(Feed::isClosed);
    }

    void checkStart(Cursor cursor) {
        long gap = cursor.checkStart();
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

    /** Passes over a record that the table has, unless the offset turns out to stand for another record. */
    void skip(Cursor cursor, SinkRecord record, long timestamp) {
        String contradiction = cursor.contradiction(record.originalKafkaOffset(), timestamp);
        if (contradiction != null) {
            throw new ConnectException(url + " holds " + cursor.feed().source() + " up to offset " + cursor.next()
                    + ", but cannot hold " + DeadLetters.describe(record) + ": " + contradiction
                    + ". The topic was recreated, or this is another cluster. Give the connector a new source.id, or"
                    + " stop it and reset its offsets with DELETE /connectors/" + shared.owner() + "/offsets.");
        }
        skipped++;
        metrics.add(Count.RECORDS_SKIPPED, 1);
    }

    void logSkipped() {
        if (skipped > 0) {
            LOG.info("Skipped {} records that {} already has", skipped, url);
            skipped = 0;
        }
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
                throw new ConnectException("Connector " + progress.owner() + " has taken over "
                        + cursor.feed().source() + " in " + url + ". Delete one of the two connectors; or, if they read"
                        + " different clusters, give each its own source.id.");
            }
            boolean setBack = progress.nextOffset() != NONE && progress.nextOffset() < cursor.published();
            long target = setBack ? progress.nextOffset() : cursor.firstUnpublished();
            if (target != Long.MAX_VALUE) {
                cursor.feed().seekBack(target);
            }
        }
        List<Feed> feeds = new ArrayList<>(byFeed.keySet());
        byFeed.clear();
        return feeds;
    }
}
