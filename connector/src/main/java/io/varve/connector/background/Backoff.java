package io.varve.connector.background;

import io.varve.table.TableContext;

/** When to try again: each failure doubles the wait, up to half a minute, with jitter. */
public final class Backoff {
    private static final long FIRST_MS = 200;
    private static final long LONGEST_MS = 30_000;

    private final TableContext tableContext;
    private long waitMs;
    private long retryAt = Long.MIN_VALUE;

    public Backoff(TableContext tableContext) {
        this.tableContext = tableContext;
    }

    /** Returns the wait in milliseconds. */
    public long failed() {
        waitMs = Math.min(LONGEST_MS, Math.max(FIRST_MS, 2 * waitMs));
        long jittered = waitMs / 2 + tableContext.random().nextInt((int) (waitMs / 2));
        retryAt = tableContext.clock().millis() + jittered;
        return jittered;
    }

    public void succeeded() {
        waitMs = 0;
        retryAt = Long.MIN_VALUE;
    }

    public boolean isWaiting(long now) {
        return now < retryAt;
    }
}
