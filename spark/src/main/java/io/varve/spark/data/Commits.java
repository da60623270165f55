package io.varve.spark.data;

import io.varve.common.Backoff;
import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableContext;
import java.time.Duration;
import java.util.function.Supplier;

/** Drives a commit to a known outcome. */
public final class Commits {
    private static final Duration LONGEST_OUTAGE = Duration.ofMinutes(5);
    private static final long FIRST_WAIT_MS = 100;
    private static final long LONGEST_WAIT_MS = 10_000;

    private Commits() {}

    /**
     * Commits a rewrite. If it lands it is published, and if it is lost its outputs are discarded.
     *
     * @throws StoreException if the store refuses, or stays away for minutes. The outcome is then unknown, so the
     *     outputs stay staged: if the entry did land, the table's next writer publishes it.
     */
    public static Commit.Outcome rewrite(Table table, CommitRequest rewrite) {
        Commit.Outcome outcome = retrying(table.commit(rewrite)::attempt);
        if (outcome instanceof Commit.Landed landed) {
            retrying(() -> PendingCommits.of(table).publish(pending -> pending.version() == landed.version()));
        } else {
            table.discard(rewrite.added());
        }
        return outcome;
    }

    /** Repeats a step for as long as the store is merely away. */
    public static <T> T retrying(Supplier<T> step) {
        TableContext context = TableAddress.tableContext();
        Backoff backoff = new Backoff(context.clock(), context.random(), FIRST_WAIT_MS, LONGEST_WAIT_MS);
        long start = System.nanoTime();
        while (true) {
            try {
                return step.get();
            } catch (StoreException e) {
                if (!e.isOutage() || System.nanoTime() - start > LONGEST_OUTAGE.toNanos()) {
                    throw e;
                }
                context.sleep().accept(backoff.failed());
            }
        }
    }
}
