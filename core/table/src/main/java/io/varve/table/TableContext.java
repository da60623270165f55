package io.varve.table;

import io.varve.store.StoreException;
import java.security.SecureRandom;
import java.time.Clock;
import java.util.HexFormat;
import java.util.Random;
import java.util.concurrent.Executor;
import java.util.function.LongConsumer;

/**
 * All that table code takes from outside, but for the store, so that a simulation can replay a run from its seed.
 *
 * @param author goes into each entry, to say who wrote it
 * @param random makes ids and jitter
 * @param sleep waits for so many milliseconds
 * @param requests runs store requests side by side; they never wait for one another, so it may be a bounded pool
 */
public record TableContext(String author, Clock clock, Random random, LongConsumer sleep, Executor requests) {

    /** The real clock and chance. An interrupted wait ends in a {@link StoreException}, and keeps the thread's flag. */
    public static TableContext system(String author, Executor requests) {
        return new TableContext(author, Clock.systemUTC(), new SecureRandom(), TableContext::pause, requests);
    }

    /** An interval less up to a tenth, so that the tasks of one table do not all race for the same log entry. */
    public long withJitter(long millis) {
        return (long) (millis * (1 - random.nextDouble() / 10));
    }

    /** 128 random bits in hex, which tell one writer's commit from another's. */
    public String newId() {
        HexFormat hex = HexFormat.of();
        return hex.toHexDigits(random.nextLong()) + hex.toHexDigits(random.nextLong());
    }

    private static void pause(long millis) {
        try {
            Thread.sleep(millis);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StoreException("Interrupted while waiting to try the store again", true, e);
        }
    }
}
