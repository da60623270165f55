package io.varve.connector.sink;

import static io.varve.table.Progress.NONE;

import io.varve.common.UserException;
import io.varve.connector.config.TableConfig;
import io.varve.connector.metrics.Count;
import io.varve.connector.metrics.TableMetrics;
import io.varve.connector.partition.RecordPartitioner;
import io.varve.connector.row.RowEncoder;
import io.varve.formats.SchemaConflictException;
import io.varve.formats.SchemaMerge;
import io.varve.table.Table;
import java.util.ArrayList;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/**
 * Turns one table's records into rows of a batch. Whatever could keep a record from being written is found here, while
 * the record can still go to the dead letter queue.
 */
final class RowMaker {
    private final TableConfig config;
    private final Table table;
    private final DeadLetters deadLetters;
    private final TableMetrics metrics;
    private final RecordPartitioner partitioner;
    private final List<RowEncoder> encoders = new ArrayList<>();

    /** Confluent's tombstone folder holds key and header files only. */
    private final boolean tombstonesHaveNoValueFile;

    /** The table's schema when it was last read, with all row schemas since then merged in. */
    private @Nullable Schema schema;

    private long watermark = NONE;

    RowMaker(String name, TableConfig config, Table table, DeadLetters deadLetters, TableMetrics metrics) {
        this.config = config;
        this.table = table;
        this.deadLetters = deadLetters;
        this.metrics = metrics;
        this.partitioner = config.newPartitioner();
        encoders.add(new RowEncoder(name, config.rowOptions()));
        config.siblings().forEach(sibling -> encoders.add(new RowEncoder(name, sibling.rowOptions())));
        tombstonesHaveNoValueFile = encoders.size() > 1
                && config.partitioning().tombstoneDirectory().isPresent();
    }

    /** Only while no rows are buffered. */
    void startFrom(@Nullable Schema stored) {
        schema = stored;
    }

    void watermark(long time) {
        watermark = time;
    }

    /**
     * Adds the record's row, or does what the config says of a record that has none.
     *
     * @return its partitioning time, never past {@code now}; or none
     */
    long add(SinkRecord record, Batch batch, long now) {
        try {
            return record.value() != null || writesTombstone(record, batch) ? write(record, batch, now) : NONE;
        } catch (DataException e) {
            metrics.add(Count.RECORDS_REFUSED, 1);
            batch.awaits(deadLetters.refuse(record, e));
            return NONE;
        } finally {
            for (int part = 0; part < encoders.size(); part++) {
                encoders.get(part).release();
            }
        }
    }

    private boolean writesTombstone(SinkRecord record, Batch batch) {
        switch (config.onTombstone()) {
            case WRITE -> {
                return true;
            }
            case FAIL ->
                throw new DataException("It is a tombstone (its value is null)."
                        + " Set on.tombstone=skip to leave tombstones out, or write to keep their keys.");
            case REPORT -> batch.awaits(deadLetters.offer(record, "it is a tombstone."));
            case SKIP -> {}
        }
        metrics.add(Count.TOMBSTONES_SKIPPED, 1);
        return false;
    }

    private long write(SinkRecord record, Batch batch, long now) {
        String directory = partitioner.directory(record, now);
        int first = record.value() == null && tombstonesHaveNoValueFile ? Batch.VALUE + 1 : Batch.VALUE;
        for (int part = first; part < encoders.size(); part++) {
            encoders.get(part).encode(record);
        }
        RowEncoder row = encoders.get(first);
        if (first == Batch.VALUE && !batch.hasSchema(Batch.VALUE, row.schema())) {
            admit(row.schema());
            row.accepted();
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

    private void admit(Schema row) {
        try {
            Schema merged = SchemaMerge.merge(schema, row, config.onConflict());
            table.checkSchema(schema, merged);
            schema = merged;
        } catch (SchemaConflictException | UserException e) {
            throw new DataException(e.getMessage(), e);
        }
    }
}
