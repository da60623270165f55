package io.varve.embedded;

import java.time.Duration;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.BooleanSupplier;

/** Waiting for other threads and processes. */
public final class Wait {
    /** Long enough for anything that works, even on a machine that is overloaded. */
    public static final Duration TIMEOUT = Duration.ofMinutes(3);

    private static final Duration STEP = Duration.ofMillis(200);

    private Wait() {}

    /** Polls a condition for {@link #TIMEOUT}. {@code what} completes "Gave up waiting for". */
    public static void until(String what, BooleanSupplier condition) {
        until(what, TIMEOUT, condition);
    }

    public static void until(String what, Duration limit, BooleanSupplier condition) {
        long start = System.nanoTime();
        while (!condition.getAsBoolean()) {
            if (System.nanoTime() - start > limit.toNanos()) {
                throw new IllegalStateException("Gave up waiting for " + what + " after " + limit.toSeconds() + " s");
            }
            sleep(STEP);
        }
    }

    public static void sleep(Duration time) {
        try {
            Thread.sleep(time.toMillis());
        } catch (InterruptedException e) {
            throw interrupted(e);
        }
    }

    /** The result of a future. An unchecked failure is thrown as it is. */
    public static <T> T result(Future<T> future) {
        try {
            return future.get();
        } catch (InterruptedException e) {
            throw interrupted(e);
        } catch (ExecutionException e) {
            throw e.getCause() instanceof RuntimeException cause ? cause : new IllegalStateException(e.getCause());
        }
    }

    private static IllegalStateException interrupted(InterruptedException cause) {
        Thread.currentThread().interrupt();
        return new IllegalStateException("Interrupted", cause);
    }
}
