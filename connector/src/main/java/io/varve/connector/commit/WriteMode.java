package io.varve.connector.commit;

import io.varve.connector.background.Job;
import io.varve.connector.background.JobQueue;
import io.varve.connector.offsets.BatchOffsets;
import io.varve.connector.offsets.TableOffsets;
import io.varve.table.Commit;
import io.varve.table.TableState;
import java.util.List;
import java.util.function.Consumer;
import org.apache.kafka.connect.sink.SinkRecord;

/** How one table's records become rows, and its batches commits. Only the task's thread calls it. */
public interface WriteMode {
    /**
     * Adds a record to the open batch, or refuses it.
     *
     * @return its partitioning time, never past {@code now}; or none
     */
    long add(SinkRecord record, TableBatch batch, long now);

    /**
     * The jobs that commit a batch that has just been sealed, to be run in order. {@code then} gets the outcome once: the
     * batch is published, or it is lost and the jobs that are left must not run.
     */
    List<Job> commit(TableBatch batch, BatchOffsets offsets, Consumer<Commit.Outcome> then);

    /** The table has been read, and agrees with the task's offsets. {@code batches} are not committed yet. */
    void tableRead(TableState state, BatchQueue batches);

    /** A batch that is due by time, and not by size, is not committed before this. */
    default long earliestTimedCommit() {
        return Long.MIN_VALUE;
    }

    /** Does what the time calls for. Whatever it adds to {@code jobs} runs in order with the table's commits. */
    default void tick(long now, JobQueue jobs, TableOffsets offsets) {}

    /** The task no longer writes the table through this object. */
    default void close() {}
}
