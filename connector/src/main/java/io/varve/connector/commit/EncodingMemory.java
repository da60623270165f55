package io.varve.connector.commit;

import java.util.concurrent.Semaphore;
import org.apache.kafka.connect.errors.ConnectException;

/**
 * Bounds how many of a task's batches are turned into files at once, and so the memory of file writers and uploads. It
 * admits two large batches or many small ones. No batch takes as much as half, so one that waits for a slow store never
 * holds up the others.
 */
public final class EncodingMemory {
    private static final int SHARES = 64;
    private static final int MOST_SHARES_A_BATCH = 24;
    private static final int LEAST_SHARES_A_BATCH = 2;
    private static final int BYTES_A_SHARE = 512 << 10;

    private final Semaphore shares = new Semaphore(SHARES, true);

    /** Gives its memory back when it is closed. */
    public interface Lease extends AutoCloseable {
        @Override
        void close();
    }

    /** Waits until a batch with this many bytes of rows may be encoded and uploaded. */
    public Lease reserve(long batchBytes) {
        int wanted = (int) Math.min(MOST_SHARES_A_BATCH, LEAST_SHARES_A_BATCH + batchBytes / BYTES_A_SHARE);
        try {
            shares.acquire(wanted);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new ConnectException("The task is stopping", e);
        }
        return () -> shares.release(wanted);
    }
}
