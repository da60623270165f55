package io.varve.connector.commit;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

class EncodingMemoryTest {
    private static final long LARGE = 100 << 20;

    @Test
    void stalledBatchesMakeWayUpToABoundAndNeverHoldUpThoseOfAnotherSize() throws Exception {
        EncodingMemory memory = new EncodingMemory();
        ExecutorService threads = Executors.newCachedThreadPool();
        Semaphore admitted = new Semaphore(0);
        Semaphore answers = new Semaphore(0);
        try {
            for (int batch = 0; batch < 7; batch++) {
                threads.execute(() -> {
                    EncodingMemory.Lease lease = memory.reserve(LARGE);
                    admitted.release();
                    answers.acquireUninterruptibly();
                    lease.close();
                });
            }
            assertThat(admitted.tryAcquire(6, 1, TimeUnit.MINUTES)).isTrue();
            threads.submit(() -> memory.reserve(1_000).close()).get(1, TimeUnit.MINUTES);
            assertThat(admitted.tryAcquire(1_200, TimeUnit.MILLISECONDS))
                    .as("a seventh large batch")
                    .isFalse();

            answers.release();
            assertThat(admitted.tryAcquire(1, TimeUnit.MINUTES)).isTrue();
        } finally {
            answers.release(7);
            threads.shutdownNow();
        }
    }
}
