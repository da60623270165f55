package io.varve.connector.simulation;

import io.varve.formats.FileDecoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowReader;
import io.varve.store.Store;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.DecoderFactory;

/** Reads the rows of a Parquet file. */
final class ParquetRows {
    private final FileDecoder decoder = FileDecoder.of(FileOptions.of(FileFormat.PARQUET), null);
    private final GenericDatumReader<GenericRecord> datums = new GenericDatumReader<>();

    List<Map<String, Object>> read(Store store, String path) {
        try (var channel = store.open(path);
                RowReader rows = decoder.open(channel, path)) {
            datums.setSchema(rows.schema());
            datums.setExpected(rows.schema());
            List<Map<String, Object>> read = new ArrayList<>();
            while (rows.next()) {
                var row = DecoderFactory.get().binaryDecoder(rows.bytes(), rows.offset(), rows.length(), null);
                GenericRecord record = datums.read(null, row);
                Map<String, Object> columns = new HashMap<>();
                for (Schema.Field field : record.getSchema().getFields()) {
                    Object value = record.get(field.pos());
                    columns.put(field.name(), value instanceof CharSequence ? value.toString() : value);
                }
                read.add(columns);
            }
            return read;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
