package io.varve.formats;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileWriter;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.format.CompressionCodec;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.Util;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.io.LocalOutputFile;
import org.apache.parquet.io.api.Binary;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Other writers' files: what a rewrite would lose of them, and what cannot be read at all. */
class ForeignFileTest {
    private Path file = Path.of("");

    @BeforeEach
    void nameFile(@TempDir Path dir) {
        file = dir.resolve("foreign");
    }

    private void write(String fields, Map<String, String> metadata, Consumer<Group> fill) throws IOException {
        MessageType type = MessageTypeParser.parseMessageType("message m { " + fields + " }");
        try (ParquetWriter<Group> writer = ExampleParquetWriter.builder(new LocalOutputFile(file))
                .withType(type)
                .withExtraMetaData(metadata)
                .build()) {
            Group row = new SimpleGroup(type);
            fill.accept(row);
            writer.write(row);
        }
    }

    private void editFooter(Consumer<FileMetaData> edit) throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        int length = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getInt(bytes.length - 8);
        int start = bytes.length - 8 - length;
        FileMetaData footer = Util.readFileMetaData(new ByteArrayInputStream(bytes, start, length));
        edit.accept(footer);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        out.write(bytes, 0, start);
        Util.writeFileMetaData(footer, out);
        out.write(ByteBuffer.allocate(8)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putInt(out.size() - start)
                .put("PAR1".getBytes(US_ASCII))
                .array());
        Files.write(file, out.toByteArray());
    }

    private Optional<String> loss(FileFormat format, @Nullable Schema table) throws IOException {
        try (SeekableByteChannel channel = Files.newByteChannel(file);
                RowReader rows = FileDecoder.of(FileOptions.of(format), table).open(channel, "foreign")) {
            return rows.lossOnRewrite();
        }
    }

    private List<GenericRecord> read() throws IOException {
        return Rows.read(file, FileDecoder.of(FileOptions.of(FileFormat.PARQUET), null), null);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            optional fixed_len_byte_array(2) c (FLOAT16);    | float16
            optional fixed_len_byte_array(12) c (INTERVAL);  | interval
            optional int32 c (INTEGER(8,false));             | uint-8
            optional int32 c (INTEGER(32,false));            | uint-32
            optional int64 c (INTEGER(64,false));            | uint-64
            optional binary c (BSON);                        | bson
            optional binary c (JSON);                        | json
            optional binary c (GEOMETRY);                    | geometry
            optional int64 c (TIME(MICROS,true));            | adjusted to UTC
            optional group c (VARIANT(1)) { required binary metadata; required binary value; }       | variant
            optional group c (MAP) { repeated group key_value { required int32 key; } }              | layout for a map
            optional group c (LIST) { repeated group list { optional binary element (BSON); } }      | bson
            optional binary c (STRING); optional binary e (ENUM); optional int96 t; repeated int32 r; |
            optional int32 c (INTEGER(16,true)); optional int64 d (INTEGER(64,true)); optional int32 e (DATE); |
            optional fixed_len_byte_array(16) c (UUID); optional fixed_len_byte_array(9) d (DECIMAL(20,2));    |
            optional int64 c (TIMESTAMP(NANOS,false)); optional int64 d (TIME(MICROS,false));                  |
            optional group c (MAP) { repeated group map (MAP_KEY_VALUE) { required int32 key; optional double value; } } |
            """)
    void onlyTypesThatComeOutTheSameMayBeRewritten(String fields, @Nullable String lost) throws IOException {
        write(fields, Map.of(), row -> {});

        if (lost == null) {
            assertThat(loss(FileFormat.PARQUET, null)).isEmpty();
        } else {
            assertThat(loss(FileFormat.PARQUET, null).orElseThrow()).contains("'c", lost);
        }
    }

    @Test
    void aLocalTimestampIsNotRewrittenAsAnInstant() throws IOException {
        write("optional int64 c (TIMESTAMP(MILLIS,false));", Map.of(), row -> {});
        Schema table = Rows.schema("c:['null',{'type':'long','logicalType':'timestamp-micros'}]");

        assertThat(loss(FileFormat.PARQUET, table).orElseThrow()).contains("time zone");
    }

    @ParameterizedTest
    @CsvSource({
        "geo, {}, 'geo'",
        "org.apache.spark.legacyDateTime, '', Julian",
        "org.apache.spark.version, 2.4.8, Julian"
    })
    void footerKeysCanChangeWhatValuesMean(String key, String value, String lost) throws IOException {
        write("optional int32 c (DATE);", Map.of(key, value), row -> {});

        assertThat(loss(FileFormat.PARQUET, null).orElseThrow()).contains(lost);
    }

    @Test
    void halfPrecisionIsReadAsFloat() throws IOException {
        write("repeated fixed_len_byte_array(2) c (FLOAT16);", Map.of(), row -> {
            for (int bits : new int[] {0x3E00, 0xC000, 0x0001, 0xFC00, 0x7E00}) {
                row.add("c", Binary.fromConstantByteArray(new byte[] {(byte) bits, (byte) (bits >> 8)}));
            }
        });

        assertThat(read().get(0).get("c")).isEqualTo(List.of(1.5f, -2f, 0x1p-24f, Float.NEGATIVE_INFINITY, Float.NaN));
    }

    @Test
    void nanosecondsInInt96AreRefusedAndNotRounded() throws IOException {
        byte[] time = ByteBuffer.allocate(12)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(1)
                .putInt(2_440_588)
                .array();
        write("required int96 c;", Map.of(), row -> row.add("c", Binary.fromConstantByteArray(time)));

        assertThatThrownBy(this::read)
                .isInstanceOf(UnsupportedFileException.class)
                .hasMessageContaining("finer");
    }

    @Test
    void anUnknownCodecAndEncryptionAreNotDamage() throws IOException {
        write("required int32 c;", Map.of(), row -> row.add("c", 7));
        editFooter(footer ->
                footer.getRow_groups().get(0).getColumns().get(0).getMeta_data().setCodec(CompressionCodec.BROTLI));
        assertThatThrownBy(this::read)
                .isInstanceOf(UnsupportedFileException.class)
                .hasMessageContaining("BROTLI");

        Files.writeString(file, "PARE a sealed footer PARE");
        assertThatThrownBy(this::read)
                .isInstanceOf(UnsupportedFileException.class)
                .hasMessageContaining("encrypted");
    }

    @Test
    void theFaultsOfEarlyWritersAreNotDamage() throws IOException {
        Schema schema = Rows.schema("c:'int'");
        Rows.write(file, FileOptions.of(FileFormat.PARQUET, "lz4"), schema, List.of(Rows.row(schema, 7)));
        editFooter(footer -> {
            var chunk = footer.setNum_rows(0)
                    .setCreated_by("parquet-mr")
                    .getRow_groups()
                    .get(0)
                    .getColumns()
                    .get(0)
                    .getMeta_data();
            chunk.setCodec(CompressionCodec.LZ4).setTotal_compressed_size(chunk.getTotal_compressed_size() - 10);
        });

        assertThat(read()).singleElement().extracting(row -> row.get("c")).isEqualTo(7);
    }

    @Test
    void anUnknownAvroLogicalTypeIsNotRewritten() throws IOException {
        Schema schema = Rows.schema("c:{'type':'array','items':{'type':'long','logicalType':'ticks'}}");
        try (DataFileWriter<GenericRecord> writer = new DataFileWriter<>(new GenericDatumWriter<>(schema))) {
            writer.create(schema, file.toFile());
        }

        assertThat(loss(FileFormat.AVRO, null)).hasValue("its column 'c' has the logical type ticks");
    }
}
