package io.varve.connector.commit;

import static io.varve.table.offsets.Progress.NONE;

import io.varve.connector.config.TableConfig;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TableMetrics;
import io.varve.connector.partition.RecordPartitioner;
import io.varve.connector.row.RowEncoder;
import io.varve.connector.row.RowFitter;
import io.varve.connector.row.rescue.SchemaJudge;
import io.varve.table.Table;
import io.varve.table.layout.Partitioning;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.Future;
import org.apache.avro.Schema;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/**
 * Turns one table's records into rows of a batch. Whatever could keep a record from being written is found here, while
 * the record can still go to the dead letter queue.
 */
final class RowAppender {
    private final TableConfig config;
    private final Table table;
    private final DeadLetterQueue deadLetters;
    private final TableMetrics metrics;
    private RecordPartitioner partitioner;
    private final List<RowEncoder> encoders = new ArrayList<>();
    private final Judge judge = new Judge();
    private @Nullable RowFitter fitter;

    /** Confluent's tombstone folder holds key and header files only. */
    private final boolean tombstonesHaveNoValueFile;

    private @Nullable Schema committed;

    /** The committed schema, with the row schemas of the batches on their way merged in. */
    private PendingSchema schema;

    private long watermark = NONE;

    RowAppender(TableConfig config, Table table, DeadLetterQueue deadLetters, TableMetrics metrics) {
        this.config = config;
        this.table = table;
        this.deadLetters = deadLetters;
        this.metrics = metrics;
        this.partitioner = config.newPartitioner();
        encoders.add(new RowEncoder(config.name(), config.rowOptions()));
        config.sideFiles().forEach(sideFile -> encoders.add(new RowEncoder(config.name(), sideFile.rowOptions())));
        tombstonesHaveNoValueFile = encoders.size() > 1
                && config.partitioning().tombstoneDirectory().isPresent();
        schema = new PendingSchema(table, config, null);
        encoders.get(TableBatch.VALUE).follow(schema.draft(), config.onConflict());
        fitter = RowFitter.ifNeeded(config.rowOptions(), encoders.get(TableBatch.VALUE), partitioner, judge);
    }

    /** Takes the schema from the table's log, and merges into it the batches that are still to be committed. */
    void committed(@Nullable Schema stored, Collection<TableBatch> sealed, @Nullable TableBatch open) {
        boolean idle = sealed.isEmpty() && open == null;
        if (Objects.equals(stored, committed) && (schema.isCommitted() || !idle)) {
            return;
        }
        PendingSchema next = new PendingSchema(table, config, stored);
        try {
            for (TableBatch batch : sealed) {
                batch.schemas(TableBatch.VALUE).forEach(next::admit);
                next.draft().assignIds();
            }
            if (open != null) {
                open.schemas(TableBatch.VALUE).forEach(next::admit);
            }
        } catch (DataException conflict) {
            // Another writer came first. That batch's commit will find the same, and have its records read again.
            return;
        }
        committed = stored;
        schema = next;
        encoders.get(TableBatch.VALUE).follow(next.draft(), config.onConflict());
    }

    /**
     * Follows the table's own partitioning from now on, which another engine may have set. Rows that are already
     * buffered keep their partitions.
     */
    void partitionBy(Partitioning partitioning) {
        partitioner = new RecordPartitioner(config.name(), partitioning, config.url(), config.refuseHiddenColumns());
        fitter = RowFitter.ifNeeded(config.rowOptions(), encoders.get(TableBatch.VALUE), partitioner, judge);
    }

    /** The open batch has ended. Its commit will make final the types that were guessed for its new columns. */
    void batchSealed() {
        schema.draft().assignIds();
        encoders.forEach(RowEncoder::endBatch);
    }

    /** Reports the batch's held records, now that the schema that they conflict with is committed. */
    void refuseHeld(TableBatch batch) {
        batch.reportHeld(held -> refuse(held.record(), new DataException(held.cause())));
    }

    private Future<Void> refuse(SinkRecord record, DataException cause) {
        if (!deadLetters.has(record)) {
            metrics.add(Count.RECORDS_REFUSED, 1);
        }
        return deadLetters.refuse(record, cause);
    }

    void watermark(long time) {
        watermark = time;
    }

    /**
     * Adds the record's row, or does what the config says of a record that has none.
     *
     * @return its partitioning time, never past {@code now}; or none
     */
    long add(SinkRecord record, TableBatch batch, long now) {
        try {
            return record.value() != null || writesTombstone(record, batch) ? write(record, batch, now) : NONE;
        } catch (DataException e) {
            if (batch.held().isEmpty()) {
                batch.awaits(refuse(record, e));
            } else {
                batch.hold(record, null, String.valueOf(e.getMessage()));
            }
            return NONE;
        } finally {
            for (int part = 0; part < encoders.size(); part++) {
                RowEncoder encoder = encoders.get(part);
                encoder.release();
                long planBytes = encoder.takeNewPlanBytes();
                if (planBytes > 0) {
                    batch.rows().charge(planBytes);
                }
            }
        }
    }

    private boolean writesTombstone(SinkRecord record, TableBatch batch) {
        switch (config.onTombstone()) {
            case WRITE -> {
                return true;
            }
            case FAIL ->
                throw new DataException("It is a tombstone (its value is null)."
                        + " Set on.tombstone=skip to leave tombstones out, or on.tombstone=write to keep their keys.");
            case REPORT -> batch.awaits(deadLetters.offer(record, "it is a tombstone."));
            case SKIP -> {}
        }
        metrics.add(Count.TOMBSTONES_SKIPPED, 1);
        return false;
    }

    private long write(SinkRecord record, TableBatch batch, long now) {
        int first = record.value() == null && tombstonesHaveNoValueFile ? TableBatch.VALUE + 1 : TableBatch.VALUE;
        RowFitter fitting = first == TableBatch.VALUE ? fitter : null;
        String directory =
                fitting == null ? partitioner.directory(record, now) : judge.fit(fitting, record, batch, now);
        for (int part = fitting == null ? first : first + 1; part < encoders.size(); part++) {
            encoders.get(part).encode(record);
        }
        RowEncoder row = encoders.get(first);
        if (first == TableBatch.VALUE
                && !batch.hasSchema(TableBatch.VALUE, row.schema())
                && !admit(record, row, batch)) {
            return NONE;
        }
        if (fitting != null && fitting.hasRescued()) {
            metrics.add(Count.RECORDS_RESCUED, 1);
        }
        batch.countRecord(row.key());
        for (int part = first; part < encoders.size(); part++) {
            row = encoders.get(part);
            batch.add(directory, part, row.schema(), row.bytes(), row.length());
        }

        long time = partitioner.time();
        if (time != NONE && time < watermark) {
            metrics.add(Count.RECORDS_LATE, 1);
            batch.lateDirectoryEnds().add(config.partitioning().directoryEnd(time));
        }
        return Math.min(time, now);
    }

    /** Returns false if the record conflicts with uncommitted columns, and now waits in the batch for their commit. */
    private boolean admit(SinkRecord record, RowEncoder row, TableBatch batch) {
        try {
            schema.admit(row.schema());
            return true;
        } catch (DataException e) {
            if (schema.isCommitted() || !deadLetters.isTolerant()) {
                throw e;
            }
            batch.hold(record, row.schema(), String.valueOf(e.getMessage()));
            return false;
        }
    }

    /** Answers for the batch that a record is being fitted into. */
    private final class Judge implements SchemaJudge {
        private @Nullable TableBatch batch;

        String fit(RowFitter fitting, SinkRecord record, TableBatch into, long now) {
            batch = into;
            try {
                return fitting.encode(record, now);
            } finally {
                batch = null;
            }
        }

        @Override
        public boolean admits(Schema row) {
            return Objects.requireNonNull(batch).hasSchema(TableBatch.VALUE, row) || schema.wouldAdmit(row);
        }

        @Override
        public void reliesOnRefusalOf(Schema row) {
            if (!schema.isCommitted()) {
                Objects.requireNonNull(batch).rescueFrom(row);
            }
        }
    }
}
