package io.varve.table.directory;

import io.varve.table.TableContext;

/**
 * The random wait after losing a race for a version. Two writers collide when their tries overlap, so the wait is
 * measured in tries: it suits a disk as well as a distant bucket.
 */
final class Backoff {
    private static final long SHORTEST_TRY_MS = 5;
    private static final long LONGEST_WAIT_MS = 10_000;
    private static final int MOST_DOUBLINGS = 7;

    private final TableContext surroundings;
    private int losses;

    Backoff(TableContext surroundings) {
        this.surroundings = surroundings;
    }

    void afterTryFrom(long startedAt) {
        losses++;
        long tryMs = Math.max(SHORTEST_TRY_MS, surroundings.clock().millis() - startedAt);
        long window = Math.min(LONGEST_WAIT_MS, tryMs << Math.min(losses, MOST_DOUBLINGS));
        surroundings.sleep().accept(surroundings.random().nextInt((int) window));
    }
}
