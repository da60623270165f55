package io.varve.formats;

import io.varve.row.Columns;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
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
    private static final GenericData DATA = new GenericData().setFastReaderEnabled(false);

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
        // Avro checks an array's count against the bytes that its items would need in the wider schema.
        byte[] bytes = binary(row);
        byte[] padded = Arrays.copyOf(bytes, bytes.length + 4096);
        return new GenericDatumReader<GenericRecord>(row.getSchema(), to, DATA)
                .read(null, DecoderFactory.get().binaryDecoder(padded, null));
    }

    static List<GenericRecord> resolve(List<GenericRecord> rows, Schema to) throws IOException {
        List<GenericRecord> resolved = new ArrayList<>();
        for (GenericRecord row : rows) {
            resolved.add(resolve(row, to));
        }
        return resolved;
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

    /** A file's rows as our decoder gives them, each turned into objects by Avro. */
    static List<GenericRecord> read(Path file, FileDecoder decoder, @Nullable Set<String> columns) throws IOException {
        List<GenericRecord> rows = new ArrayList<>();
        try (SeekableByteChannel channel = Files.newByteChannel(file);
                RowReader reader = decoder.open(channel, file.toString(), columns)) {
            GenericDatumReader<GenericRecord> avro = new GenericDatumReader<>(reader.schema(), reader.schema(), DATA);
            while (reader.next()) {
                rows.add(avro.read(
                        null,
                        DecoderFactory.get().binaryDecoder(reader.bytes(), reader.offset(), reader.length(), null)));
            }
        }
        return rows;
    }

    /** Rows as text, with maps in a fixed order. */
    static List<String> show(List<GenericRecord> rows) {
        return rows.stream().map(row -> String.valueOf(plain(row))).toList();
    }

    private static @Nullable Object plain(@Nullable Object value) {
        Map<String, @Nullable Object> entries = new TreeMap<>();
        if (value instanceof GenericRecord record) {
            record.getSchema().getFields().forEach(f -> entries.put(Columns.name(f), plain(record.get(f.pos()))));
            return entries;
        }
        if (value instanceof Map<?, ?> map) {
            map.forEach((key, item) -> entries.put(String.valueOf(key), plain(item)));
            return entries;
        }
        if (value instanceof ByteBuffer bytes) {
            return HexFormat.of().formatHex(bytes.array(), bytes.position(), bytes.limit());
        }
        return value instanceof List<?> items ? items.stream().map(Rows::plain).toList() : value;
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
