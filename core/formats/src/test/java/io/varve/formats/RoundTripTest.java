package io.varve.formats;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.apache.parquet.column.ParquetProperties.WriterVersion;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random rows go through files, and must come out as Avro's own schema resolution has them. */
class RoundTripTest {
    static LongStream seeds() {
        return LongStream.range(0, Long.getLong("varve.seeds", 24));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void filesOfOlderSchemasAreCompactedIntoTheNewest(long seed, @TempDir Path dir) throws IOException {
        RandomRows random = new RandomRows(seed);
        Schema first = random.record(2);
        Schema second = random.evolve(first);
        Schema older = Rows.table(first);
        Schema table = Rows.table(first, second, random.evolve(second));
        List<GenericRecord> early = random.rows(first, 100);
        List<GenericRecord> late = random.rows(second, 100);
        List<GenericRecord> expected = new ArrayList<>(Rows.resolve(early, table));
        expected.addAll(Rows.resolve(late, table));

        for (FileFormat format : List.of(FileFormat.PARQUET, FileFormat.AVRO, FileFormat.JSON)) {
            FileOptions options = FileOptions.of(format);
            Rows.write(dir.resolve("early"), options, older, early);
            Rows.write(dir.resolve("late"), options, table, late);
            FileDecoder decoder = FileDecoder.of(options, table);
            Path joined = dir.resolve("joined");
            try (OutputStream out = Files.newOutputStream(joined);
                    RowWriter writer = FileEncoder.of(options, table).open(out)) {
                for (String name : List.of("early", "late")) {
                    try (SeekableByteChannel channel = Files.newByteChannel(dir.resolve(name));
                            RowReader reader = decoder.open(channel, name)) {
                        assertThat(reader.hasTableSchema()).isEqualTo(name.equals("late") && format != FileFormat.JSON);
                        int copied = 0;
                        for (; reader.next(); copied++) {
                            writer.write(reader.schema(), reader.bytes(), reader.offset(), reader.length());
                        }
                        assertThat(copied).isEqualTo(100);
                        assertThat(decoder.count(channel, name)).isEqualTo(100);
                    }
                }
                writer.finish();
            }
            assertThat(Rows.show(Rows.read(joined, decoder, null)))
                    .as("%s", format)
                    .isEqualTo(Rows.show(expected));
            if (format == FileFormat.AVRO) {
                assertThat(Rows.show(readWithAvro(joined))).isEqualTo(Rows.show(expected));
            }
        }
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void parquetJavasFilesAreRead(long seed, @TempDir Path dir) throws IOException {
        RandomRows random = new RandomRows(seed + 500);
        Schema schema = random.record(2);
        List<GenericRecord> rows = random.rows(schema, 300);
        Path file = dir.resolve("foreign.parquet");
        List<CompressionCodecName> codecs = List.of(
                CompressionCodecName.SNAPPY,
                CompressionCodecName.GZIP,
                CompressionCodecName.ZSTD,
                CompressionCodecName.LZ4_RAW,
                CompressionCodecName.LZ4);
        Rows.write(
                Rows.reference(file, schema, false)
                        .withWriterVersion(seed % 2 == 0 ? WriterVersion.PARQUET_1_0 : WriterVersion.PARQUET_2_0)
                        .withByteStreamSplitEncoding(seed % 4 == 1)
                        .withCompressionCodec(codecs.get((int) (seed % codecs.size())))
                        .withPageRowCountLimit(70)
                        .withRowGroupRowCountLimit(200),
                rows);

        FileDecoder decoder = FileDecoder.of(FileOptions.of(FileFormat.PARQUET), Rows.table(schema));
        assertThat(Rows.show(Rows.read(file, decoder, null))).isEqualTo(Rows.show(rows));
    }

    static List<GenericRecord> readWithAvro(Path file) throws IOException {
        List<GenericRecord> rows = new ArrayList<>();
        try (DataFileReader<GenericRecord> reader = new DataFileReader<>(file.toFile(), new GenericDatumReader<>())) {
            reader.forEach(rows::add);
        }
        return rows;
    }
}
