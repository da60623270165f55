package io.varve.connector.sink;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import java.util.ArrayDeque;
import org.jspecify.annotations.Nullable;

/**
 * One table's place in one feed: what the table has published, the spans on their way, and the span being filled. Each
 * span expects the end of the one before it, so none can land unless all earlier ones have.
 */
final class Cursor {
    private final Feed feed;
    private final ArrayDeque<OffsetRange> sealed = new ArrayDeque<>(2);
    private long published;
    private boolean mustCheckStart = true;
    private long gapFrom;
    private final boolean marked;

    private long next;
    private long maxTimestamp;
    private long lastTimestamp;
    private long lastRecordAt;

    private long unprovenFrom = Long.MAX_VALUE;
    private long soughtForwardTo = NONE;
    private long spanExpects = NONE;
    private long spanFirst = NONE;
    private long spanTime = NONE;

    /** Everything below the next offset of {@code progress} must be published already. */
    Cursor(Feed feed, Progress progress, long now, long pollingTime) {
        this.feed = feed;
        published = progress.nextOffset();
        next = published;
        gapFrom = published;
        marked = progress.isMarked();
        // An offset set by hand comes with no timestamp, but the records below it were written before now.
        maxTimestamp = next != NONE && progress.maxTimestamp() == NONE ? now : progress.maxTimestamp();
        lastTimestamp = progress.lastTimestamp();
        lastRecordAt = pollingTime;
    }

    Feed feed() {
        return feed;
    }

    /** The table's next offset, if nobody else has moved it. */
    long published() {
        return published;
    }

    /**
     * Compares the table's offset with the consumer's, once, as soon as that is known. If an operator set the table's,
     * the feed is sent back to it.
     *
     * @return how many offsets, not yet reported, the consumer has passed over that the table never saw
     */
    long checkStart() {
        if (mustCheckStart && feed.position() != NONE) {
            mustCheckStart = false;
            long wanted = Math.max(0, next);
            if (marked && feed.position() > wanted) {
                feed.seekBack(wanted);
                gapFrom = NONE;
            } else if (marked && feed.isOpening() && feed.position() < resumeOffset()) {
                // The converter may fail on the records in between, so they must not be fetched at all.
                if (lastTimestamp != NONE) {
                    unprovenFrom = feed.position();
                }
                soughtForwardTo = resumeOffset();
                feed.seekForward(soughtForwardTo);
            }
        }
        if (!marked || !mustCheckStart) {
            feed.opened();
        }
        if (gapFrom == NONE || feed.earliest() <= gapFrom) {
            return 0;
        }
        long gap = feed.earliest() - gapFrom;
        gapFrom = feed.earliest();
        return gap;
    }

    /** The offset of the last committed record, which proves that the topic is the same, if its timestamp is known. */
    private long resumeOffset() {
        return lastTimestamp == NONE ? next : next - 1;
    }

    /** Whether the group is still behind an offset that was sought: Connect commits only what is read after a seek. */
    boolean isGroupBehindSeek() {
        return soughtForwardTo != NONE && published <= soughtForwardTo;
    }

    /**
     * Passes over a record that the table {@link #has}. Its offset may be acknowledged only once the table's last record
     * has come again with the same timestamp. An offset that an operator has set has no such record, and is trusted.
     */
    void skip(long offset) {
        if (lastTimestamp != NONE) {
            unprovenFrom = offset == next - 1 ? Long.MAX_VALUE : Math.min(unprovenFrom, offset);
        }
    }

    /** Whether records were skipped that the table is not yet proven to have. */
    boolean awaitsProof() {
        return unprovenFrom != Long.MAX_VALUE;
    }

    /** Sends the group to the partition's start, where a connector with a new {@code source.id} must begin. */
    void distrust() {
        unprovenFrom = 0;
    }

    /** The first offset that the group must not pass, or {@code Long.MAX_VALUE}. */
    long firstUnacknowledgeable() {
        return Math.min(unprovenFrom, firstUnpublished());
    }

    /** Whether the table already has the record at this offset, published or on its way. */
    boolean has(long offset) {
        return offset < next;
    }

    /** Why a record that the table {@link #has} cannot be the one that it was given; null if it can. */
    @Nullable
    String contradiction(long offset, long timestamp) {
        if (timestamp == NONE) {
            return null;
        }
        if (maxTimestamp != NONE && timestamp > maxTimestamp) {
            return "its timestamp " + timestamp + " is above the highest that the table has seen, " + maxTimestamp;
        }
        if (offset == next - 1 && lastTimestamp != NONE && timestamp != lastTimestamp) {
            return "its timestamp is " + timestamp + ", where the table has " + lastTimestamp + " for that offset";
        }
        return null;
    }

    long next() {
        return next;
    }

    /** Adds a record to the open span, whether it became a row, a dead letter or nothing. */
    void advance(long offset, long timestamp, long partitionTime, long pollingTime) {
        if (spanFirst == NONE) {
            spanExpects = next;
            spanFirst = offset;
            spanTime = NONE;
        }
        next = offset + 1;
        lastTimestamp = timestamp;
        maxTimestamp = Math.max(maxTimestamp, timestamp);
        spanTime = Math.max(spanTime, partitionTime);
        lastRecordAt = pollingTime;
    }

    boolean hasOpenSpan() {
        return spanFirst != NONE;
    }

    OffsetRange sealSpan() {
        OffsetRange span = new OffsetRange(spanExpects, spanFirst, next, maxTimestamp, lastTimestamp, spanTime);
        sealed.add(span);
        spanFirst = NONE;
        return span;
    }

    void oldestSpanPublished() {
        published = sealed.remove().nextOffset();
    }

    /** The first offset that readers cannot see yet, or {@code Long.MAX_VALUE}. */
    long firstUnpublished() {
        OffsetRange oldest = sealed.peek();
        if (oldest != null) {
            return oldest.firstOffset();
        }
        return hasOpenSpan() ? spanFirst : Long.MAX_VALUE;
    }

    /**
     * The partitioning time that the table has all records up to, if none has come for it in {@code idleMs} of polling;
     * otherwise none. A feed that is busy with other tables' records has only got as far as the last of those.
     */
    long idleUpTo(long idleMs, long pollingTime, long caughtUpTo) {
        if (mustCheckStart
                || feed.seekTarget() != NONE
                || firstUnacknowledgeable() != Long.MAX_VALUE
                || pollingTime - lastRecordAt < idleMs) {
            return NONE;
        }
        return pollingTime - feed.lastRecordAt() >= idleMs ? caughtUpTo : Math.min(caughtUpTo, feed.lastTimestamp());
    }
}
