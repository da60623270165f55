package io.varve.connector.upsert;

import io.varve.connector.config.TableConfig;
import io.varve.connector.partition.RecordPartitioner;
import io.varve.connector.row.RowEncoder;
import io.varve.connector.row.RowFitter;
import io.varve.connector.row.RowOptions;
import io.varve.connector.row.rescue.SchemaJudge;
import io.varve.table.layout.Partitioning;
import org.apache.avro.Schema;
import org.apache.kafka.connect.sink.SinkRecord;
import org.jspecify.annotations.Nullable;

/** Makes a record's row and finds its directory, with the table's {@code column.types} if it has any. */
final class ChangeEncoder {
    /** An upsert table rescues no value, so it leaves every schema to the commit. */
    private static final SchemaJudge NO_RESCUE = new SchemaJudge() {
        @Override
        public boolean admits(Schema row) {
            return true;
        }

        @Override
        public void reliesOnRefusalOf(Schema row) {}
    };

    private final RowEncoder row;
    private final RecordPartitioner partitioner;
    private final @Nullable RowFitter withDirectory;
    private final @Nullable RowFitter withoutDirectory;

    ChangeEncoder(TableConfig config, RowOptions options) {
        row = new RowEncoder(config.name(), options);
        partitioner = config.newPartitioner();
        var noLevels = new RecordPartitioner(config.name(), Partitioning.parse("", "UTC"), config.url(), false);
        withDirectory = RowFitter.ifNeeded(options, row, partitioner, NO_RESCUE);
        withoutDirectory = RowFitter.ifNeeded(options, row, noLevels, NO_RESCUE);
    }

    /** Holds the last record's row. */
    RowEncoder row() {
        return row;
    }

    /** Returns the record's directory, or empty text if it needs none. */
    String encode(SinkRecord record, boolean needsDirectory, long now) {
        RowFitter fitter = needsDirectory ? withDirectory : withoutDirectory;
        if (fitter != null) {
            return fitter.encode(record, now);
        }
        String directory = needsDirectory ? partitioner.directory(record, now) : "";
        row.encode(record);
        return directory;
    }
}
