package io.varve.connector.maintenance;

import io.varve.common.Backoff;
import io.varve.connector.background.Background;
import io.varve.table.TableContext;
import java.util.function.Consumer;

/** Work that no record waits for. It runs when it has been asked for, and after a failure again until it succeeds. */
public final class RetriedAction {
    private final Background background;
    private final Backoff backoff;
    private final Runnable work;
    private final Consumer<RuntimeException> onFailure;
    private long dueAt = Long.MAX_VALUE;
    private boolean running;

    RetriedAction(Background background, TableContext context, Runnable work, Consumer<RuntimeException> onFailure) {
        this.background = background;
        this.backoff = Background.newBackoff(context);
        this.work = work;
        this.onFailure = onFailure;
    }

    void dueBy(long time) {
        dueAt = Math.min(dueAt, time);
    }

    boolean isOwed(long now) {
        return running || dueAt <= now;
    }

    /** Starts the work if it is due. Returns whether it is under way. */
    public boolean tick(long now) {
        if (running || now < dueAt || backoff.isWaiting(now)) {
            return running;
        }
        running = true;
        dueAt = Long.MAX_VALUE;
        background.submit(Background.Lane.MAINTENANCE, () -> {
            try {
                work.run();
                return () -> {
                    running = false;
                    backoff.succeeded();
                };
            } catch (RuntimeException e) {
                return () -> {
                    running = false;
                    dueAt = now;
                    backoff.failed();
                    onFailure.accept(e);
                };
            }
        });
        return true;
    }
}
