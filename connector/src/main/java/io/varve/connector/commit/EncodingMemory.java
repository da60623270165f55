package io.varve.connector.commit;

import io.varve.connector.background.Background;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * Bounds how many of a task's batches are turned into files at once, and so the memory of file writers and uploads.
 *
 * <p>Small, medium and large batches have slots of their own, so none waits behind one of another size. A batch that
 * only waits for a slow store gives its slot to the next, up to a second bound on the batches that are stalled in this way.
 */
public final class EncodingMemory {
    private static final long SMALL_BYTES = 1 << 20;
    private static final long MEDIUM_BYTES = 8 << 20;

    /** A batch is stalled if its thread has worked for less than a hundredth of this time. */
    private static final long STALL_NANOS = TimeUnit.MILLISECONDS.toNanos(500);

    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    private final Slots small = new Slots(32, 64);
    private final Slots medium = new Slots(4, 12);
    private final Slots large = new Slots(2, 4);

    /** Gives its memory back when it is closed. */
    public interface Lease extends AutoCloseable {
        @Override
        void close();
    }

    /** Waits until the calling thread may encode and upload a batch with this many bytes of rows. */
    public Lease reserve(long batchBytes) {
        try {
            return (batchBytes < SMALL_BYTES ? small : batchBytes < MEDIUM_BYTES ? medium : large).take();
        } catch (InterruptedException e) {
            throw Background.interrupted(e);
        }
    }

    /** The slots for batches of one size. */
    private static final class Slots {
        private final Semaphore forWorking;
        private final Semaphore forStalled;
        private final Set<Holder> working = new HashSet<>();

        Slots(int mostWorking, int mostStalled) {
            forWorking = new Semaphore(mostWorking, true);
            forStalled = new Semaphore(mostStalled);
        }

        Lease take() throws InterruptedException {
            while (!forWorking.tryAcquire(STALL_NANOS, TimeUnit.NANOSECONDS)) {
                setStalledAside();
            }
            Holder holder = new Holder();
            synchronized (this) {
                working.add(holder);
            }
            return () -> giveBack(holder);
        }

        private synchronized void setStalledAside() {
            for (Holder holder : List.copyOf(working)) {
                if (holder.hasStalled() && forStalled.tryAcquire()) {
                    working.remove(holder);
                    forWorking.release();
                }
            }
        }

        private synchronized void giveBack(Holder holder) {
            (working.remove(holder) ? forWorking : forStalled).release();
        }
    }

    /** The thread that has a slot. */
    private static final class Holder {
        private final long thread = Thread.currentThread().getId();
        private long checkedAt = nanosOutsideCollections();
        private long cpuNanos = THREADS.getThreadCpuTime(thread);

        boolean hasStalled() {
            long now = nanosOutsideCollections();
            if (now - checkedAt < STALL_NANOS) {
                return false;
            }
            long cpuNow = THREADS.getThreadCpuTime(thread);
            boolean stalled = cpuNow - cpuNanos < (now - checkedAt) / 100;
            checkedAt = now;
            cpuNanos = cpuNow;
            return stalled;
        }

        /** A heap that is nearly full stops all threads, and must not be taken for a reason to admit more batches. */
        private static long nanosOutsideCollections() {
            long collectingMs = ManagementFactory.getGarbageCollectorMXBeans().stream()
                    .mapToLong(GarbageCollectorMXBean::getCollectionTime)
                    .sum();
            return System.nanoTime() - TimeUnit.MILLISECONDS.toNanos(collectingMs);
        }
    }
}
