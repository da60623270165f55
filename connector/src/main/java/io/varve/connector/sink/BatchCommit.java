package io.varve.connector.sink;

import io.varve.connector.config.TableConfig;
import io.varve.table.Append;
import io.varve.table.Commit;
import io.varve.table.Table;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Future;
import java.util.function.BiConsumer;
import org.apache.avro.Schema;
import org.apache.kafka.connect.errors.ConnectException;
import org.jspecify.annotations.Nullable;

/**
 * Takes a sealed batch to readers. After a failed request it goes on from the step that failed.
 *
 * <ol>
 *   <li>Wait for the batch's dead letters, since its offsets will pass them.
 *   <li>Evolve the table's schema. A crash after this leaves columns that no file has yet.
 *   <li>Stage the files. A crash leaves uploads that no reader sees, and that housekeeping discards.
 *   <li>Commit. From the first attempt until the outcome is known, the staged files must stay.
 *   <li>Publish. After a crash, whoever next opens the table does it.
 * </ol>
 *
 * Only then is the batch's end acknowledged to Kafka.
 */
final class BatchCommit implements Job {
    private final Shared shared;
    private final SchemaCommit schemas;
    private final Table table;
    private final Batch batch;
    private final BatchFiles files;
    private final BiConsumer<Commit.Outcome, List<StagedFile>> then;

    private @Nullable Schema schema;
    private List<StagedFile> staged = List.of();
    private @Nullable Commit commit;
    private Commit.@Nullable Outcome outcome;

    BatchCommit(
            Shared shared,
            TableConfig config,
            Table table,
            SchemaCommit schemas,
            Batch batch,
            BiConsumer<Commit.Outcome, List<StagedFile>> then) {
        this.shared = shared;
        this.schemas = schemas;
        this.table = table;
        this.batch = batch;
        this.files = new BatchFiles(shared, config, table, batch);
        this.then = then;
    }

    @Override
    public void run() {
        if (commit == null) {
            awaitDeadLetters();
            if (schema == null && !batch.schemas(Batch.VALUE).isEmpty()) {
                SchemaCommit.Result evolved = schemas.commit(batch);
                if (evolved.lost() != null) {
                    outcome = evolved.lost();
                    return;
                }
                schema = evolved.schema();
            }
            staged = files.stage(schema);
            commit = table.append(new Append(shared.owner(), spans(), staged));
        }
        if (outcome == null) {
            outcome = commit.attempt();
        }
        if (outcome instanceof Commit.Landed landed) {
            // The state may show that a repair undid the entry meanwhile; the caller compares its offsets.
            outcome = new Commit.Landed(landed.version(), table.publish(entry -> entry.version() == landed.version()));
        } else {
            files.discard();
        }
    }

    private void awaitDeadLetters() {
        for (Future<Void> report : batch.reports()) {
            try {
                report.get();
            } catch (InterruptedException e) {
                Thread.currentThread().interrupt();
                throw new ConnectException("The task is stopping", e);
            } catch (ExecutionException e) {
                throw new ConnectException(
                        "A refused record did not reach the dead letter queue: " + e.getCause()
                                + ". Mend the queue's topic and restart the task; the record will be read again.",
                        e);
            }
        }
    }

    private Map<SourcePartition, OffsetRange> spans() {
        Map<SourcePartition, OffsetRange> spans = new LinkedHashMap<>();
        batch.spans().forEach((cursor, span) -> spans.put(cursor.feed().source(), span));
        return spans;
    }

    @Override
    public void done() {
        then.accept(Objects.requireNonNull(outcome), staged);
    }
}
