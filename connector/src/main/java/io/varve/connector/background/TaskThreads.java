package io.varve.connector.background;

import java.util.List;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import org.apache.kafka.connect.errors.ConnectException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A task's own threads. They start when there is work, and end after a minute without. */
public final class TaskThreads implements Background {
    private static final Logger LOG = LoggerFactory.getLogger(TaskThreads.class);
    private static final long CALLER_SECONDS = 2;
    private static final long STOP_SECONDS = 60;

    private final String name;
    private final Queue<Thread> started = new ConcurrentLinkedQueue<>();
    private final BlockingQueue<Runnable> steps = new LinkedBlockingQueue<>();
    private final ExecutorService tables;
    private final ExecutorService maintenance;
    private final ExecutorService uploads;
    private final ExecutorService requests;

    public TaskThreads(String task) {
        name = "varve-" + task;
        tables = queuedPool("tables", 128);
        maintenance = queuedPool("maintenance", 1);
        requests = queuedPool("requests", 32);
        // With no thread free, a table sends its own file, and does not wait in a queue behind slow tables' files.
        uploads = new ThreadPoolExecutor(
                0,
                128,
                1,
                TimeUnit.MINUTES,
                new SynchronousQueue<>(),
                threads("uploads"),
                (upload, full) -> upload.run());
    }

    private ExecutorService queuedPool(String job, int size) {
        var pool = new ThreadPoolExecutor(size, size, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(), threads(job));
        pool.allowCoreThreadTimeOut(true);
        return pool;
    }

    private ThreadFactory threads(String job) {
        AtomicInteger count = new AtomicInteger();
        return work -> {
            Thread thread = new Thread(work, name + "-" + job + "-" + count.incrementAndGet());
            thread.setDaemon(true);
            // Hadoop and the AWS SDK look their classes up through this loader.
            thread.setContextClassLoader(TaskThreads.class.getClassLoader());
            started.removeIf(old -> old.getState() == Thread.State.TERMINATED);
            started.add(thread);
            return thread;
        };
    }

    @Override
    public void submit(Lane lane, Supplier<Runnable> work) {
        (lane == Lane.TABLES ? tables : maintenance).execute(() -> {
            try {
                steps.add(work.get());
            } catch (Throwable e) {
                steps.add(() -> {
                    throw new ConnectException("Varve's background work failed: " + e, e);
                });
            }
        });
    }

    @Override
    public boolean collect(long waitMillis) {
        Runnable step;
        try {
            step = waitMillis > 0 ? steps.poll(waitMillis, TimeUnit.MILLISECONDS) : steps.poll();
        } catch (InterruptedException e) {
            throw Background.interrupted(e);
        }
        boolean any = step != null;
        for (; step != null; step = steps.poll()) {
            step.run();
        }
        return any;
    }

    @Override
    public Executor uploads() {
        return uploads;
    }

    /** For the table code's own requests. */
    public Executor requests() {
        return requests;
    }

    @Override
    public void close() {
        long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(STOP_SECONDS);
        try {
            // Callers go first: a request dropped from its queue would leave its caller waiting.
            for (ExecutorService pool : List.of(tables, maintenance, uploads, requests)) {
                pool.shutdownNow();
                pool.awaitTermination(CALLER_SECONDS, TimeUnit.SECONDS);
            }
            for (Thread thread : started) {
                TimeUnit.NANOSECONDS.timedJoin(thread, deadline - System.nanoTime());
                if (thread.isAlive()) {
                    LOG.warn("Thread {} is still waiting for the store. It ends with that request.", thread.getName());
                }
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
