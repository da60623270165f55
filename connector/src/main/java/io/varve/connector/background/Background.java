package io.varve.connector.background;

import io.varve.common.Backoff;
import io.varve.table.TableContext;
import java.util.concurrent.Executor;
import java.util.function.Supplier;
import org.apache.kafka.connect.errors.ConnectException;

/**
 * Does a task's waiting for it. Work runs on another thread and returns a step that is run on the task's thread, which
 * alone touches the sink's state.
 */
public interface Background extends AutoCloseable {

    /** Kinds of work that must not hold one another up. */
    enum Lane {
        /** What records wait for: opening tables and committing. */
        TABLES,
        /** Clean-up and catalogs. */
        MAINTENANCE
    }

    /** The waits between tries of failed work: from a fifth of a second up to half a minute. */
    static Backoff newBackoff(TableContext context) {
        return new Backoff(context.clock(), context.random(), 200, 30_000);
    }

    /** What a wait throws when it is interrupted. The thread keeps its flag. */
    static ConnectException interrupted(InterruptedException cause) {
        Thread.currentThread().interrupt();
        return new ConnectException("The task is stopping, and no longer waits for the store", cause);
    }

    void submit(Lane lane, Supplier<Runnable> work);

    /**
     * Runs the steps of the work that has ended, after waiting up to {@code waitMillis} if none has.
     *
     * @return whether there were any
     */
    boolean collect(long waitMillis);

    /** Sends encoded files to the store side by side. */
    Executor uploads();

    /** Interrupts the work under way, and waits for its threads to end. */
    @Override
    void close();
}
