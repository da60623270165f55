package io.varve.upsert.batch;

import io.varve.cdc.fold.ChangeEvent;
import io.varve.cdc.fold.Coordinates;
import io.varve.cdc.fold.Operation;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;

/**
 * Bounds the commit time of a shard's stored rows, which have only a position. A transaction that was open during a
 * snapshot has a position below the snapshot's, so only its time shows that the snapshot does not replace its rows.
 *
 * <p>A shard needs this only if it has no row of the snapshot, and then it had no change while the snapshot was taken. So
 * it remembers the pauses between its changes that are longest for their age. It is stored as JSON under these names.
 */
public record CommitTimes(List<Pause> pauses) {
    static final CommitTimes NONE = new CommitTimes(List.of());

    private static final int MOST_PAUSES = 6;

    /** The changes below {@code position} were committed by {@code from}, and the others at {@code to} or later. */
    public record Pause(String position, long from, long to) {}

    /** @param highTime the latest time of the shard's changes before these */
    CommitTimes plus(List<ChangeEvent> events, long highTime) {
        List<Pause> kept = new ArrayList<>(pauses);
        long from = highTime;
        for (ChangeEvent event : events) {
            Coordinates at = event.at();
            boolean streamed = event.op() != Operation.SNAPSHOT && event.op() != Operation.READ;
            if (streamed && at.position() != null && at.time() > from) {
                kept.add(new Pause(at.position(), from, at.time()));
                from = at.time();
                if (kept.size() > MOST_PAUSES) {
                    kept.remove(Collections.min(kept, Comparator.comparingDouble(pause -> worth(pause, at.time()))));
                }
            }
        }
        return new CommitTimes(kept);
    }

    /** A pause stays among the worthiest while little time has passed since it, compared with its length. */
    private static double worth(Pause pause, long now) {
        return ((double) pause.to() - pause.from()) / Math.sqrt(1.0 + now - pause.to());
    }

    /** A streamed change at this position was committed no earlier than this, nor than {@code known}. */
    long earliest(String position, long known) {
        return pauses.stream()
                .filter(pause -> pause.position().compareTo(position) <= 0)
                .mapToLong(Pause::to)
                .reduce(known, Math::max);
    }

    /** A streamed change at this position was committed no later than this, nor than {@code known}. */
    long latest(String position, long known) {
        return pauses.stream()
                .filter(pause -> pause.position().compareTo(position) > 0)
                .mapToLong(Pause::from)
                .reduce(known, Math::min);
    }
}
