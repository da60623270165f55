package io.varve.connector.sink;

import io.varve.table.TableContext;

/** When to try again: each failure doubles the wait, up to half a minute, with jitter. */
final class Backoff {
    private static final long FIRST_MS = 200;
    private static final long LONGEST_MS = 30_000;

    private final TableContext surroundings;
    private long waitMs;
    private long retryAt = Long.MIN_VALUE;

    Backoff(TableContext surroundings) {
        this.surroundings = surroundings;
    }

    /** Returns the wait in milliseconds. */
    long failed() {
        waitMs = Math.min(LONGEST_MS, Math.max(FIRST_MS, 2 * waitMs));
        long jittered = waitMs / 2 + surroundings.random().nextInt((int) (waitMs / 2));
        retryAt = surroundings.clock().millis() + jittered;
        return jittered;
    }

    void succeeded() {
        waitMs = 0;
        retryAt = Long.MIN_VALUE;
    }

    boolean isWaiting(long now) {
        return now < retryAt;
    }
}
