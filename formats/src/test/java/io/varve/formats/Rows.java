package io.varve.formats;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.Encoder;
import org.apache.avro.io.EncoderFactory;
import org.apache.parquet.avro.AvroParquetWriter;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.io.LocalOutputFile;
import org.jspecify.annotations.Nullable;

/** Short ways to make schemas, rows and files. */
final class Rows {
    private Rows() {}

    /** A schema in JSON with single quotes. */
    static Schema parse(String json) {
        return new Schema.Parser().parse(json.replace('\'', '"'));
    }

    /** A record of fields such as {@code "id:'long'"}; what follows the type, after a comma, goes on the field. */
    static Schema schema(String... fields) {
        return parse(record("Row", fields));
    }

    static String record(String name, String... fields) {
        List<String> json = List.of(fields).stream()
                .map(field -> "{'name':'" + field.replaceFirst(":", "','type':") + "}")
                .toList();
        return "{'type':'record','name':'" + name + "','fields':[" + String.join(",", json) + "]}";
    }

    static String decimal(int precision, int scale) {
        return "{'type':'bytes','logicalType':'decimal','precision':" + precision + ",'scale':" + scale + "}";
    }

    static GenericRecord row(Schema schema, @Nullable Object... values) {
        GenericRecord row = new GenericData.Record(schema);
        for (int i = 0; i < values.length; i++) {
            row.put(i, values[i]);
        }
        return row;
    }

    static Schema table(OnConflict policy, Schema... rows) {
        Schema table = null;
        for (Schema row : rows) {
            table = SchemaMerge.withIds(SchemaMerge.merge(table, row, policy));
        }
        return Objects.requireNonNull(table);
    }

    static Schema table(Schema... rows) {
        return table(OnConflict.REFUSE, rows);
    }

    static byte[] binary(GenericRecord row) throws IOException {
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        Encoder encoder = EncoderFactory.get().directBinaryEncoder(bytes, null);
        new GenericDatumWriter<GenericRecord>(row.getSchema()).write(row, encoder);
        return bytes.toByteArray();
    }

    /** The row under another schema, by Avro's own rules. */
    static GenericRecord resolve(GenericRecord row, Schema to) throws IOException {
        GenericData slow = new GenericData().setFastReaderEnabled(false);
        return new GenericDatumReader<GenericRecord>(row.getSchema(), to, slow)
                .read(null, DecoderFactory.get().binaryDecoder(binary(row), null));
    }

    static FileSummary write(Path file, FileOptions options, Schema table, List<GenericRecord> rows)
            throws IOException {
        return write(file, FileEncoder.of(options, table), rows);
    }

    static FileSummary write(Path file, FileEncoder encoder, List<GenericRecord> rows) throws IOException {
        try (OutputStream out = Files.newOutputStream(file);
                RowWriter writer = encoder.open(out)) {
            for (GenericRecord row : rows) {
                byte[] bytes = binary(row);
                writer.write(row.getSchema(), bytes, 0, bytes.length);
            }
            return writer.finish();
        }
    }

    static AvroParquetWriter.Builder<GenericRecord> reference(Path file, Schema schema, boolean twoLevelLists) {
        PlainParquetConfiguration settings = new PlainParquetConfiguration();
        settings.setBoolean("parquet.avro.write-old-list-structure", twoLevelLists);
        return AvroParquetWriter.<GenericRecord>builder(new LocalOutputFile(file))
                .withConf(settings)
                .withDataModel(GenericData.get())
                .withSchema(schema);
    }

    static void write(AvroParquetWriter.Builder<GenericRecord> builder, List<GenericRecord> rows) throws IOException {
        try (ParquetWriter<GenericRecord> writer = builder.build()) {
            for (GenericRecord row : rows) {
                writer.write(row);
            }
        }
    }
}
