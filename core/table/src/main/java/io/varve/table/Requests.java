package io.varve.table;

import io.varve.store.StoreException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Consumer;
import java.util.function.Function;

/**
 * Runs store requests side by side. The calling thread takes its share and never waits for a request that has not
 * started, so a busy or closed executor costs speed and nothing else.
 */
public final class Requests {
    private static final int MOST_AT_ONCE = 16;

    private Requests() {}

    /** Runs {@code request} on each item. After a failure no more are started, and it is thrown once the rest end. */
    public static <T> void forEach(Executor executor, List<T> items, Consumer<T> request) {
        map(executor, items, item -> {
            request.accept(item);
            return true;
        });
    }

    /** Like {@link #forEach}, with the answers in the items' order. */
    public static <T, R> List<R> map(Executor executor, List<T> items, Function<T, R> request) {
        AtomicReferenceArray<R> answers = new AtomicReferenceArray<>(items.size());
        AtomicReference<RuntimeException> failure = new AtomicReference<>();
        AtomicInteger next = new AtomicInteger();
        CountDownLatch ended = new CountDownLatch(items.size());
        Runnable work = () -> {
            for (int i = next.getAndIncrement(); i < items.size(); i = next.getAndIncrement()) {
                try {
                    if (failure.get() == null) {
                        answers.set(i, request.apply(items.get(i)));
                    }
                } catch (RuntimeException e) {
                    failure.compareAndSet(null, e);
                } finally {
                    ended.countDown();
                }
            }
        };
        for (int helper = 1; helper < Math.min(items.size(), MOST_AT_ONCE); helper++) {
            try {
                executor.execute(work);
            } catch (RejectedExecutionException full) {
                break;
            }
        }
        work.run();
        await(ended);
        RuntimeException first = failure.get();
        if (first != null) {
            throw first;
        }
        List<R> all = new ArrayList<>(items.size());
        for (int i = 0; i < items.size(); i++) {
            R answer = answers.get(i);
            if (answer == null) {
                throw new IllegalStateException("A thread died in the request for " + items.get(i));
            }
            all.add(answer);
        }
        return all;
    }

    private static void await(CountDownLatch ended) {
        try {
            ended.await();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new StoreException("Interrupted while waiting for the store", true, e);
        }
    }
}
