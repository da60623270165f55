package io.varve.table.log;

import io.varve.table.TableContext;

/**
 * Lets the writers of a busy table take turns. The writer that has just committed knows the newest version, and would
 * win the next race too. So one that had to wait for its commit stands back for a part of that time. A writer that meets
 * no rival never waits, and neither does one whose commits lie further apart.
 */
final class Turns {
    /** Below one, so that the waits die away once the rivals are gone. */
    private static final double SHARE_OF_WAIT = 0.8;

    private static final long LONGEST_WAIT_MS = 10_000;

    private final TableContext context;
    private volatile long landedAt;
    private volatile long standBackMs;

    Turns(TableContext context) {
        this.context = context;
    }

    /** Waits until this writer may try a commit. */
    void await() {
        long leftMs = standBackMs - Math.abs(context.clock().millis() - landedAt);
        if (leftMs > 0) {
            context.sleep().accept(leftMs);
        }
    }

    /** @param waitedMs the time from before {@link #await} to the start of the try that landed */
    void landedAfter(long waitedMs) {
        landedAt = context.clock().millis();
        standBackMs = Math.min(LONGEST_WAIT_MS, (long) (waitedMs * SHARE_OF_WAIT));
    }
}
