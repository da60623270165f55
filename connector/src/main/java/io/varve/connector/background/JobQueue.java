package io.varve.connector.background;

import io.varve.common.Backoff;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.SinkMetrics;
import io.varve.store.StoreException;
import io.varve.table.TableContext;
import java.time.Clock;
import java.util.ArrayDeque;
import java.util.function.Consumer;
import org.apache.kafka.connect.errors.ConnectException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Runs jobs one at a time, in order: a job starts only after the one before it is {@link Job#done done}. An outage is
 * waited out, however long it lasts. Any other failure stops the queue for good.
 */
public final class JobQueue {
    private static final Logger LOG = LoggerFactory.getLogger(JobQueue.class);

    /** Credentials that are being rotated can be refused for a moment. */
    private static final int REFUSALS_ALLOWED = 4;

    private final String url;
    private final Background background;
    private final Clock clock;
    private final SinkMetrics metrics;
    private final Backoff backoff;
    private final Consumer<RuntimeException> onFailure;
    private final ArrayDeque<Job> jobs = new ArrayDeque<>();
    private boolean running;
    private boolean stopped;
    private int refusals;

    /** A queue whose failure fails the task. */
    public JobQueue(String url, Background background, TableContext context, SinkMetrics metrics) {
        this(url, background, context, metrics, failure -> {
            throw failure;
        });
    }

    /** {@code onFailure} runs on the task's thread. */
    public JobQueue(
            String url,
            Background background,
            TableContext context,
            SinkMetrics metrics,
            Consumer<RuntimeException> onFailure) {
        this.onFailure = onFailure;
        this.url = url;
        this.background = background;
        this.clock = context.clock();
        this.metrics = metrics;
        this.backoff = Background.newBackoff(context);
    }

    public void add(Job job) {
        jobs.add(job);
        advance();
    }

    /** Forgets the waiting jobs. Only for a job's {@link Job#done}, when no other has started. */
    public void clear() {
        jobs.clear();
    }

    public boolean isEmpty() {
        return jobs.isEmpty();
    }

    public boolean has(Class<? extends Job> kind) {
        return jobs.stream().anyMatch(kind::isInstance);
    }

    /** Whether a job is under way, rather than waiting for its next try. */
    public boolean isRunning() {
        return running;
    }

    /** Whether no job is under way, and none of those in the queue will be. */
    public boolean hasEnded() {
        return jobs.isEmpty() || stopped;
    }

    /** Starts the next job, if it is time. */
    public void advance() {
        Job job = jobs.peek();
        if (job == null || running || stopped || backoff.isWaiting(clock.millis())) {
            return;
        }
        running = true;
        background.submit(Background.Lane.TABLES, () -> {
            try {
                job.run();
                return () -> succeeded(job);
            } catch (RuntimeException e) {
                return () -> failed(e);
            }
        });
    }

    private void succeeded(Job job) {
        jobs.remove();
        backoff.succeeded();
        refusals = 0;
        // Stopped meanwhile, so that no job starts before this one's effects are whole, or at all if it throws.
        running = false;
        stopped = true;
        try {
            job.done();
        } catch (RuntimeException e) {
            onFailure.accept(e);
            return;
        }
        stopped = false;
        advance();
    }

    private void failed(RuntimeException cause) {
        running = false;
        if (!(cause instanceof StoreException store) || (!store.isOutage() && ++refusals > REFUSALS_ALLOWED)) {
            stopped = true;
            onFailure.accept(new ConnectException("Cannot write to " + url + ": " + cause.getMessage(), cause));
            return;
        }
        metrics.add(Count.RETRIES, 1);
        LOG.warn(
                "Cannot write to {} now. No data is lost, and the next try is in {} ms. {}",
                url,
                backoff.failed(),
                cause.getMessage());
    }
}
