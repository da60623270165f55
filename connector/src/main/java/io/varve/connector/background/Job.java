package io.varve.connector.background;

/** A piece of work on the store. */
public interface Job {

    /** Runs in the background, and again after each {@link io.varve.store.StoreException}. */
    void run();

    /** Runs on the task's thread, once {@link #run} has returned. */
    void done();
}
