package io.varve.connector.commit;

import io.varve.connector.background.Background;
import io.varve.connector.background.Job;
import io.varve.connector.offsets.BatchOffsets;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.file.StagedFile;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import org.apache.avro.Schema;
import org.apache.kafka.connect.errors.ConnectException;
import org.jspecify.annotations.Nullable;

/**
 * Takes a sealed batch to readers. After a failed request it goes on from the step that failed.
 *
 * <ol>
 *   <li>Wait for the batch's dead letters, since its offsets will pass them.
 *   <li>Evolve the table's schema. A crash after this leaves columns that no file has yet.
 *   <li>Stage the files. A crash leaves uploads that no reader sees, and that clean-up discards.
 *   <li>Commit. From the first attempt until the outcome is known, the staged files must stay.
 *   <li>Publish. After a crash, whoever next opens the table does it.
 * </ol>
 *
 * Only then is the batch's end acknowledged to Kafka.
 */
final class BatchCommit implements Job {
    private final Table table;
    private final String owner;
    private final SchemaCommit schemas;
    private final TableBatch batch;
    private final BatchOffsets offsets;
    private final BatchFiles files;
    private final Consumer<Commit.Outcome> then;

    private @Nullable Schema schema;
    private @Nullable Commit commit;
    private Commit.@Nullable Outcome outcome;

    BatchCommit(
            Table table,
            String owner,
            SchemaCommit schemas,
            TableBatch batch,
            BatchOffsets offsets,
            BatchFiles files,
            Consumer<Commit.Outcome> then) {
        this.table = table;
        this.owner = owner;
        this.schemas = schemas;
        this.batch = batch;
        this.offsets = offsets;
        this.files = files;
        this.then = then;
    }

    @Override
    public void run() {
        if (commit == null) {
            awaitDeadLetters();
            if (schema == null && !batch.schemas(TableBatch.VALUE).isEmpty()) {
                SchemaCommit.Result evolved = schemas.commit(batch);
                if (evolved.lost() != null) {
                    outcome = evolved.lost();
                    return;
                }
                schema = evolved.schema();
            }
            List<StagedFile> staged = files.stage(schema);
            commit = table.commit(CommitRequest.append(owner, offsets.ranges(), staged)
                    .withUpdate(AbsentColumns.update(schema, batch.schemas(TableBatch.VALUE))));
        }
        if (outcome == null) {
            outcome = commit.attempt();
        }
        if (outcome instanceof Commit.Landed landed) {
            // The state may show that a repair undid the entry meanwhile; the caller compares its offsets.
            outcome = new Commit.Landed(
                    landed.version(), PendingCommits.of(table).publish(entry -> entry.version() == landed.version()));
        } else {
            files.discard();
        }
    }

    private void awaitDeadLetters() {
        for (Future<Void> report : batch.reports()) {
            try {
                report.get();
            } catch (InterruptedException e) {
                throw Background.interrupted(e);
            } catch (ExecutionException e) {
                throw new ConnectException(
                        "A refused record did not reach the dead letter queue: " + e.getCause()
                                + ". Create the queue's topic or fix its settings, and restart the task; the record will be read again.",
                        e);
            }
        }
    }

    @Override
    public void done() {
        then.accept(Objects.requireNonNull(outcome));
    }
}
