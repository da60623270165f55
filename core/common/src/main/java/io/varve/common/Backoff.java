package io.varve.common;

import java.time.Clock;
import java.util.Random;

/**
 * How long to wait before the next try: each failure doubles the wait, up to a limit, with jitter. It does not wait
 * itself, since some callers sleep and others poll. The clock and the randomness are given, so that a simulation can
 * replay a run. For one thread.
 */
public final class Backoff {
    private static final long SHORTEST_COMMIT_MS = 5;
    private static final long LONGEST_RACE_WAIT_MS = 10_000;

    /** A writer that loses this often is in a larger crowd than eager tries can sort out. */
    private static final int EAGER_RACES = 64;

    /** Room for 32 writers to take turns. A longer wait would only let a loser starve. */
    private static final int MOST_RACE_DOUBLINGS = 5;

    private final Clock clock;
    private final Random random;
    private final long firstMs;
    private final long longestMs;
    private int failures;
    private long retryAt = Long.MIN_VALUE;

    public Backoff(Clock clock, Random random, long firstMs, long longestMs) {
        this.clock = clock;
        this.random = random;
        this.firstMs = firstMs;
        this.longestMs = longestMs;
    }

    /** For a writer that competes with others for a table's next version; see {@link #lostRace}. */
    public static Backoff forRaces(Clock clock, Random random) {
        return new Backoff(clock, random, SHORTEST_COMMIT_MS, LONGEST_RACE_WAIT_MS);
    }

    /** Notes a failed try, and returns the milliseconds to wait: from half of the doubled wait up to all of it. */
    public long failed() {
        long window = window(firstMs, failures++);
        return waitBetween(window / 2, window);
    }

    /**
     * Notes a try that another writer beat, and returns the milliseconds to wait. Two writers collide when their tries
     * overlap, so the wait is measured in tries, and may be none: it suits a disk as well as a distant bucket. It
     * shrinks with each loss, so that the writer that has waited longest is the likeliest to be next. Only in a large
     * crowd does it double, to spare the store.
     */
    public long lostRace(long tryStartedAt) {
        long tryMs = Math.max(firstMs, clock.millis() - tryStartedAt);
        failures++;
        return waitBetween(
                0,
                failures <= EAGER_RACES
                        ? window(tryMs, 2) / ((long) failures * failures)
                        : window(tryMs, Math.min(failures - EAGER_RACES, MOST_RACE_DOUBLINGS)));
    }

    /** Starts again from the first wait. */
    public void succeeded() {
        failures = 0;
        retryAt = Long.MIN_VALUE;
    }

    /** Whether the last wait still runs. */
    public boolean isWaiting(long now) {
        return now < retryAt;
    }

    private long window(long startMs, int doublings) {
        return (long) Math.min((double) longestMs, Math.scalb((double) startMs, doublings));
    }

    private long waitBetween(long leastMs, long mostMs) {
        long waitMs = leastMs + (mostMs > leastMs ? random.nextLong(mostMs - leastMs) : 0);
        retryAt = clock.millis() + waitMs;
        return waitMs;
    }
}
