package io.varve.connector.simulation;

import io.varve.formats.FileDecoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowReader;
import io.varve.table.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.DecoderFactory;

/** Finds the events in a Delta table's data file. */
final class ParquetRows {
    private final FileDecoder decoder = FileDecoder.of(FileOptions.of(FileFormat.PARQUET), null);
    private final GenericDatumReader<GenericRecord> datums = new GenericDatumReader<>();

    List<Integer> ids(Store store, String path) {
        try (var channel = store.open(path);
                RowReader rows = decoder.open(channel, path, Set.of("id"))) {
            datums.setSchema(rows.schema());
            datums.setExpected(rows.schema());
            List<Integer> ids = new ArrayList<>();
            while (rows.next()) {
                var row = DecoderFactory.get().binaryDecoder(rows.bytes(), rows.offset(), rows.length(), null);
                ids.add((Integer) datums.read(null, row).get("id"));
            }
            return ids;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
