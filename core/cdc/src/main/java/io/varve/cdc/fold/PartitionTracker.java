package io.varve.cdc.fold;

import io.varve.cdc.SourcePositions;
import io.varve.cdc.fold.PartitionState.Redelivery;
import org.jspecify.annotations.Nullable;

/**
 * Takes the events of one Kafka partition in offset order, and says of each whether Debezium has sent it before.
 *
 * <p>After a restart, Debezium goes back to an earlier change and sends everything from there again, in the same
 * order. So a table with a key comes out right if any tail of that is applied again, while one wrong skip loses a change
 * for good. An event is therefore skipped only if its position is lower in a part that cannot go backwards, and its time
 * is one that the partition has already passed. Events that the position does not tell from the last one are applied.
 *
 * <p>In a table with no key, applying an event again would add a row. There the tracker also counts the events at the
 * last position, and skips as many once a redelivery has reached it.
 */
public final class PartitionTracker {
    /** What to do with an event. */
    public enum Verdict {
        APPLY,
        SKIP,
        /**
         * The events that were skipped from {@link #replayStart} on were no redelivery after all: they come from another
         * server's log, or from a clock that was set back. Apply them, and then this one.
         */
        APPLY_WITH_SKIPPED
    }

    private final FoldOptions options;
    private String high;
    private long eventsAtHigh;
    private long highTime;
    private @Nullable String firstAtHighTime;
    private boolean skipTombstone;
    private @Nullable Redelivery replay;
    private boolean logRestarted;
    private @Nullable Coordinates snapshot;
    private @Nullable Coordinates truncate;
    private @Nullable Coordinates last;
    private Operation lastOp;
    private long replayStart;
    private long possibleRedeliveries;

    public PartitionTracker(FoldOptions options, PartitionState state) {
        this.options = options;
        high = state.high();
        eventsAtHigh = state.eventsAtHigh();
        highTime = state.highTime();
        firstAtHighTime = state.firstAtHighTime();
        skipTombstone = state.skipping();
        replay = state.replay();
        logRestarted = state.logRestarted();
        snapshot = state.snapshot();
        truncate = state.truncate();
        last = state.last();
        lastOp = state.lastOp();
    }

    public PartitionState state() {
        return new PartitionState(
                high,
                eventsAtHigh,
                highTime,
                firstAtHighTime,
                skipTombstone,
                replay,
                logRestarted,
                snapshot,
                truncate,
                last,
                lastOp);
    }

    /** The offset that the last {@link Verdict#APPLY_WITH_SKIPPED} goes back to. */
    public long replayStart() {
        return replayStart;
    }

    /**
     * How often a table with no key may have counted rows twice: where it went back in its log without proof of a redelivery,
     * or where a snapshot may hold the changes that follow it.
     */
    public long possibleRedeliveries() {
        return possibleRedeliveries;
    }

    /** Says that the next event is the first row of a snapshot, even if it has the position of the last one. */
    void endSnapshot() {
        snapshot = null;
    }

    /** Whether a change was made before the partition's snapshot was read, although it was sent after that. */
    boolean predatesSnapshot(Coordinates at) {
        return snapshot != null && at.time() < snapshot.time();
    }

    public Verdict accept(Operation op, Coordinates at) {
        String position = at.position();
        Verdict verdict = Verdict.APPLY;
        if (op == Operation.SNAPSHOT) {
            takeSnapshotRow(at);
        } else if (op.isStreamed() && position != null) {
            verdict = takeStreamed(op, position, at);
        } else if (op == Operation.DELETE && skipTombstone) {
            verdict = Verdict.SKIP;
        }
        skipTombstone = verdict == Verdict.SKIP && op == Operation.DELETE && position != null;

        if (op == Operation.TRUNCATE) {
            // A truncate has no Kafka key, so its first delivery may have gone to another partition and been lost.
            boolean newest = truncate == null || at.isLoggedAfter(truncate) || at.time() > truncate.time();
            truncate = verdict != Verdict.SKIP || newest ? at : truncate;
            replay = replay == null ? null : replay.withTruncate(at);
        } else if (verdict != Verdict.SKIP && follows(at)) {
            last = at;
            lastOp = op;
        }
        return verdict;
    }

    private boolean follows(Coordinates at) {
        return last == null || (options.kafkaOrder() ? !at.lacksPositionOf(last) : at.compareInLog(last) >= 0);
    }

    private Verdict takeStreamed(Operation op, String position, Coordinates at) {
        int order = high.isEmpty() || !options.kafkaOrder() ? 1 : compareToHigh(position);
        boolean unseen = isUnseen(op, position, at.time());
        if (order < 0 && !unseen) {
            replay = replay == null ? new Redelivery(at.offset(), last, 0, null) : replay.continued(last);
            return Verdict.SKIP;
        } else if (order == 0 && !unseen && options.keyless() && replay != null) {
            long skipped = replay.skippedAtHigh() + 1;
            replay = skipped < eventsAtHigh ? replay.withSkippedAtHigh(skipped) : null;
            return Verdict.SKIP;
        }
        boolean restarted = order < 0;
        Verdict verdict = endReplay(position, at, unseen, restarted);
        boolean steppedBack = order == 0 && !unseen && position.compareTo(high) < 0;
        if (options.keyless() && (steppedBack || verdict == Verdict.APPLY_WITH_SKIPPED || overlapsSnapshot(at))) {
            possibleRedeliveries++;
        }
        eventsAtHigh = order == 0 ? eventsAtHigh + 1 : 1;
        high = position;
        logRestarted |= restarted;
        if (at.time() > highTime || restarted) {
            highTime = Math.max(highTime, at.time());
            firstAtHighTime = position;
        }
        return verdict;
    }

    /**
     * Whether the stream goes on with a change that was made before the snapshot was read. A blocking snapshot reads the rows
     * as they are by then, but the stream resumes where it was paused. The snapshot with which a stream begins has no such gap.
     */
    private boolean overlapsSnapshot(Coordinates at) {
        if (snapshot == null || !high.isEmpty() || highTime == Coordinates.NO_TIME) {
            return false;
        }
        // MySQL gives a snapshot's time in whole seconds.
        return at.time() < snapshot.time() + (snapshot.time() % 1000 == 0 ? 1000 : 0);
    }

    private int compareToHigh(String position) {
        int order = SourcePositions.compare(position, high);
        // SQL Server reorders a transaction's changes only to keep a unique index valid, and Debezium takes such an
        // index as the key. Without one, each change has a position of its own that is above the one before.
        return order == 0 && options.keyless() && SourcePositions.isSqlServer(position)
                ? position.compareTo(high)
                : order;
    }

    /** Whether no earlier event can have had both this position and this time. */
    private boolean isUnseen(Operation op, String position, long time) {
        // A record with no key goes to any partition, so this one's events do not bound those that were sent.
        boolean staysInPartition = options.partitions() == 1 || (options.keyedInKafka() && op != Operation.TRUNCATE);
        return time > highTime
                || (time == highTime
                        && staysInPartition
                        && firstAtHighTime != null
                        && SourcePositions.compare(position, firstAtHighTime) < 0);
    }

    /** MongoDB's position is a clock, so there a redelivery is proven only once it has sent its last event again. */
    private Verdict endReplay(String position, Coordinates at, boolean unseen, boolean restarted) {
        Redelivery ending = replay;
        boolean unproven = ending != null && SourcePositions.isMongoDb(position) && !ending.endsAt(at);
        if (ending == null || (unproven && !unseen)) {
            return Verdict.APPLY;
        }
        replay = null;
        if (!restarted && !unproven) {
            return Verdict.APPLY;
        }
        replayStart = ending.firstOffset();
        truncate = ending.truncate() == null ? truncate : ending.truncate();
        return Verdict.APPLY_WITH_SKIPPED;
    }

    private void takeSnapshotRow(Coordinates at) {
        if (options.kafkaOrder()) {
            high = "";
            firstAtHighTime = null;
            replay = null;
            logRestarted = false;
        }
        int order = snapshot == null ? 1 : at.sharesSnapshotWith(snapshot) ? 0 : at.compareInLog(snapshot);
        if (order > 0 || (order < 0 && options.kafkaOrder())) {
            snapshot = at;
        }
    }
}
