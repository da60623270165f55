package io.varve.connector.commit;

import io.varve.connector.background.Job;
import io.varve.connector.config.TableConfig;
import io.varve.connector.metrics.TableMetrics;
import io.varve.connector.offsets.BatchOffsets;
import io.varve.table.Capability;
import io.varve.table.Commit;
import io.varve.table.Layout;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableState;
import io.varve.table.admin.Watermark;
import io.varve.table.file.StagedFile;
import io.varve.table.layout.Partitioning;
import java.time.Clock;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.kafka.connect.sink.SinkRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Each record becomes a new row, and each batch a commit that only adds files. */
public final class AppendMode implements WriteMode {
    private static final Logger LOG = LoggerFactory.getLogger(AppendMode.class);

    private final Table table;
    private final String owner;
    private final Clock clock;
    private final TableMetrics metrics;
    private final RowAppender rows;
    private final SchemaCommit schemas;
    private final Function<TableBatch, BatchFiles> filesOf;
    private Layout layout;

    /**
     * @param encoding shared by the task's tables
     */
    public AppendMode(
            Table table,
            TableConfig config,
            String owner,
            TableContext context,
            Executor uploads,
            EncodingMemory encoding,
            DeadLetterQueue deadLetters,
            TableMetrics metrics) {
        this.table = table;
        this.owner = owner;
        this.layout = config.layout();
        this.clock = context.clock();
        this.metrics = metrics;
        rows = new RowAppender(config, table, deadLetters, metrics);
        schemas = new SchemaCommit(table, config);
        filesOf = batch -> new BatchFiles(context, uploads, encoding, config, table, batch);
    }

    @Override
    public long add(SinkRecord record, TableBatch batch, long now) {
        return rows.add(record, batch, now);
    }

    @Override
    public List<Job> commit(TableBatch batch, BatchOffsets offsets, Consumer<Commit.Outcome> then) {
        long sealedAt = clock.millis();
        rows.batchSealed();
        BatchFiles files = filesOf.apply(batch);
        Job commit = new BatchCommit(table, owner, schemas, batch, offsets, files, outcome -> {
            if (outcome instanceof Commit.Landed landed) {
                report(landed, batch, offsets, files.files(), clock.millis() - sealedAt);
            }
            then.accept(outcome);
        });
        return batch.held().isEmpty()
                ? List.of(commit)
                : List.of(new HeldRecordsCommit(schemas, batch, () -> rows.refuseHeld(batch), then::accept), commit);
    }

    private void report(
            Commit.Landed landed, TableBatch batch, BatchOffsets offsets, List<StagedFile> files, long millis) {
        long bytes = files.stream().mapToLong(StagedFile::bytes).sum();
        metrics.committed(batch.records(), bytes, files.size(), millis);
        LOG.info(
                "Committed version {} of {}: {} records from {} partitions, {} files, {} bytes, in {} ms",
                landed.version(),
                table.store().url(),
                batch.records(),
                offsets.ranges().size(),
                files.size(),
                bytes,
                millis);
    }

    @Override
    public void tableRead(TableState state, BatchQueue batches) {
        if (table.format().supports(Capability.HIDDEN_PARTITIONING)
                && !state.layout().equals(layout)) {
            layout = state.layout();
            rows.partitionBy(Partitioning.of(layout).hidden());
        }
        rows.committed(state.schema(), batches.sealed(), batches.filling());
        long watermark = Watermark.of(state).time();
        rows.watermark(watermark);
        metrics.watermark(watermark);
    }
}
