package io.varve.upsert.batch;

import io.varve.cdc.fold.Operation;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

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

    /** A pause whose position is only looked up if it is kept. */
    private record Candidate(long from, long to, Supplier<String> position) {
        /** A pause stays among the worthiest while little time has passed since it, compared with its length. */
        double worth(long now) {
            double length = (double) to - from;
            return length * length / (1.0 + now - to);
        }
    }

    /**
     * With the pauses before a shard's events from one offset on.
     *
     * @param highTime the latest time of the shard's changes before these
     */
    CommitTimes plus(ShardEvents shard, long offset, long highTime) {
        List<Candidate> kept = new ArrayList<>();
        pauses.forEach(pause -> kept.add(new Candidate(pause.from(), pause.to(), pause::position)));
        long from = highTime;
        for (int i = shard.indexFrom(offset); i < shard.events().size(); i++) {
            int index = i;
            long time = shard.time(index);
            boolean streamed = shard.operation(index) != Operation.SNAPSHOT && shard.operation(index) != Operation.READ;
            if (streamed && shard.hasPosition(index) && time > from) {
                kept.add(new Candidate(from, time, () -> shard.position(index)));
                from = time;
                if (kept.size() > MOST_PAUSES) {
                    kept.remove(leastWorthy(kept, time));
                }
            }
        }
        return new CommitTimes(kept.stream()
                .map(pause -> new Pause(pause.position().get(), pause.from(), pause.to()))
                .toList());
    }

    private static int leastWorthy(List<Candidate> pauses, long now) {
        int least = 0;
        for (int i = 1; i < pauses.size(); i++) {
            least = pauses.get(i).worth(now) < pauses.get(least).worth(now) ? i : least;
        }
        return least;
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
