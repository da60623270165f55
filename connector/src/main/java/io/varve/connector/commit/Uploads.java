package io.varve.connector.commit;

import io.varve.connector.background.Background;
import io.varve.formats.FileSummary;
import io.varve.row.type.ColumnStats;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.Semaphore;
import org.apache.kafka.connect.errors.ConnectException;

/** Finishes encoded files side by side, with a bound on the bytes that wait to be sent. */
final class Uploads {
    private static final int MOST_MIB = 32;
    private static final int MOST_MIB_A_FILE = 16;

    /** So that a batch has at most 16 uploads under way, and leaves threads for other tables. */
    private static final int LEAST_MIB_A_FILE = 2;

    /** As many as Delta indexes. Each file's statistics stay in memory until its commit. */
    private static final int COLUMNS_WITH_STATS = 32;

    private final Executor executor;
    private final Semaphore room = new Semaphore(MOST_MIB);
    private volatile boolean failed;

    Uploads(Executor executor) {
        this.executor = executor;
    }

    /** Takes over {@code staging}, once there is room. */
    CompletableFuture<StagedFile> finish(Staging staging, FileSummary summary, long bytes) {
        int mib = (int) Math.min(MOST_MIB_A_FILE, Math.max(LEAST_MIB_A_FILE, 1 + (bytes >> 20)));
        acquire(mib);
        List<ColumnStats> stats =
                summary.columns().stream().limit(COLUMNS_WITH_STATS).toList();

        long rows = summary.rows();
        CompletableFuture<StagedFile> file = new CompletableFuture<>();
        executor.execute(() -> {
            try (staging) {
                file.complete(staging.finish(rows, stats));
            } catch (RuntimeException e) {
                failed = true;
                file.completeExceptionally(e);
            } finally {
                // An Error must not leave the batch waiting for this file.
                if (!file.isDone()) {
                    file.completeExceptionally(new ConnectException("An upload ended with an error"));
                }
                room.release(mib);
            }
        });
        return file;
    }

    /** Whether an upload has failed, so that starting more is of little use. */
    boolean hasFailed() {
        return failed;
    }

    /** Waits for all uploads to end, well or not. */
    void await() {
        acquire(MOST_MIB);
        room.release(MOST_MIB);
    }

    private void acquire(int mib) {
        try {
            room.acquire(mib);
        } catch (InterruptedException e) {
            throw Background.interrupted(e);
        }
    }
}
