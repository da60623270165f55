package io.varve.store;

import java.util.function.Supplier;

/**
 * Hadoop and the AWS SDK look classes up through the thread's context class loader. In a Connect worker that is the
 * plugin's only on the task's own thread, so each request lends it to whichever thread makes it.
 */
public final class OwnClassLoader {
    private OwnClassLoader() {}

    public static <T> T around(Supplier<T> work) {
        Thread thread = Thread.currentThread();
        ClassLoader previous = thread.getContextClassLoader();
        thread.setContextClassLoader(OwnClassLoader.class.getClassLoader());
        try {
            return work.get();
        } finally {
            thread.setContextClassLoader(previous);
        }
    }
}
