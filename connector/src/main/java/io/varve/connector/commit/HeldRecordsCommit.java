package io.varve.connector.commit;

import io.varve.connector.background.Job;
import io.varve.table.Commit;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Commits a batch's schema ahead of its rows, so that the records that conflict with it can go to the dead letter
 * queue. It is a job of its own because dead letters are reported on the task's thread.
 */
final class HeldRecordsCommit implements Job {
    private final SchemaCommit schemas;
    private final TableBatch batch;
    private final Runnable onCommitted;
    private final Consumer<Commit.Lost> onLost;
    private Commit.@Nullable Lost lost;

    HeldRecordsCommit(SchemaCommit schemas, TableBatch batch, Runnable onCommitted, Consumer<Commit.Lost> onLost) {
        this.schemas = schemas;
        this.batch = batch;
        this.onCommitted = onCommitted;
        this.onLost = onLost;
    }

    @Override
    public void run() {
        lost = schemas.commit(batch).lost();
    }

    @Override
    public void done() {
        if (lost == null) {
            onCommitted.run();
        } else {
            onLost.accept(lost);
        }
    }
}
