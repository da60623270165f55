package io.varve.connector.row;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.row.RowOptions.MetadataColumn;
import io.varve.connector.row.RowOptions.Part;
import io.varve.connector.row.RowOptions.Types;
import io.varve.formats.FileEncoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowWriter;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import io.varve.testkit.FileRows;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Map;
import java.util.Set;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.BinaryDecoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.sink.SinkRecord;

/** Encodes records and reads the rows back with Apache Avro. */
final class Encoded {
    private Encoded() {}

    static RowEncoder encoder(FileFormat format, Types types, MetadataColumn... metadata) {
        return new RowEncoder("t", new RowOptions(format, types, Set.of(metadata), false, null, Part.VALUE));
    }

    static RowEncoder portable() {
        return encoder(FileFormat.PARQUET, Types.PORTABLE);
    }

    static SinkRecord record(Schema schema, Object value) {
        return new SinkRecord("topic", 3, null, null, schema, value, 42);
    }

    /** The row's columns. It also proves that both binary formats can write the row, which must never fail. */
    @SuppressWarnings("unchecked")
    static Map<String, Object> row(RowEncoder encoder, SinkRecord record) {
        encoder.encode(record);
        org.apache.avro.Schema parsed =
                new org.apache.avro.Schema.Parser().parse(encoder.schema().toString());
        org.apache.avro.Schema table = SchemaMerge.withIds(SchemaMerge.merge(null, parsed, OnConflict.REFUSE));
        try {
            for (FileFormat format : Set.of(FileFormat.PARQUET, FileFormat.AVRO)) {
                try (RowWriter file =
                        FileEncoder.of(FileOptions.of(format, "none"), table).open(OutputStream.nullOutputStream())) {
                    file.write(parsed, encoder.bytes(), 0, encoder.length());
                    assertThat(file.finish().rows()).isOne();
                }
            }
            return (Map<String, Object>) FileRows.fromAvro(parsed, read(encoder));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Object read(RowEncoder encoder) throws IOException {
        BinaryDecoder in = DecoderFactory.get().binaryDecoder(encoder.bytes(), 0, encoder.length(), null);
        Object row = new GenericDatumReader<>(encoder.schema()).read(null, in);
        assertThat(in.isEnd()).isTrue();
        return row;
    }
}
