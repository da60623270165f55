package io.varve.formats;

import static io.varve.formats.Rows.row;
import static io.varve.testkit.DuckDb.literal;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericRecord;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.io.compress.CompressionCodecFactory;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.tukaani.xz.XZInputStream;

class CodecTest {
    private static final Schema SCHEMA = Rows.schema("id:'int'", "text:'string'");
    private static final List<GenericRecord> ROWS = IntStream.range(0, 9000)
            .mapToObj(i -> row(SCHEMA, i, "layer " + i * 31 % 977 + " of the lake bed, " + i))
            .toList();

    @AutoClose
    private static final DuckDb DUCK = new DuckDb();

    static Stream<FileOptions> all() {
        return Stream.of(FileFormat.PARQUET, FileFormat.AVRO, FileFormat.JSON)
                .flatMap(format -> format.compressions().stream().map(codec -> FileOptions.of(format, codec.name())));
    }

    @ParameterizedTest
    @MethodSource("all")
    void othersAndWeReadEachCodec(FileOptions options, @TempDir Path dir) throws IOException {
        Path file = dir.resolve("rows" + options.suffix());
        Rows.write(file, options, SCHEMA, ROWS);

        if (options.format() == FileFormat.AVRO) {
            assertThat(Rows.show(RoundTripTest.readWithAvro(file))).isEqualTo(Rows.show(ROWS));
        } else {
            Path readable = options.format() == FileFormat.JSON ? forDuckDb(file, options.codec()) : file;
            assertThat(DUCK.lines("FROM " + literal(readable)))
                    .isEqualTo(ROWS.stream().map(r -> r.get(0) + "|" + r.get(1)).toList());
        }
        assertThat(Rows.show(Rows.read(file, FileDecoder.of(FileOptions.of(options.format()), SCHEMA), null)))
                .isEqualTo(Rows.show(ROWS));
    }

    /** DuckDB expands gzip and zstd itself. Hadoop, which Spark reads through, picks a codec by the suffix. */
    private static Path forDuckDb(Path file, Compression codec) throws IOException {
        if (List.of(Compression.NONE, Compression.GZIP, Compression.ZSTD).contains(codec)) {
            return file;
        }
        Path plain = file.resolveSibling("plain.json");
        try (InputStream stored = Files.newInputStream(file);
                InputStream in = codec == Compression.XZ
                        ? new XZInputStream(stored)
                        : new CompressionCodecFactory(new Configuration())
                                .getCodec(new org.apache.hadoop.fs.Path(file.toString()))
                                .createInputStream(stored)) {
            Files.copy(in, plain);
        }
        return plain;
    }

    static Stream<FileOptions> withLevels() {
        return all().filter(options -> options.codec() != Compression.NONE && options.codec() != Compression.SNAPPY);
    }

    @ParameterizedTest
    @MethodSource("withLevels")
    void theLevelReachesTheCodec(FileOptions options, @TempDir Path dir) throws IOException {
        Rows.write(dir.resolve("low"), options.withCompression(options.compression(), 1), SCHEMA, ROWS);
        Rows.write(dir.resolve("high"), options.withCompression(options.compression(), 9), SCHEMA, ROWS);

        assertThat(Files.size(dir.resolve("low"))).isNotEqualTo(Files.size(dir.resolve("high")));
    }

    @Test
    void aBytesFileHoldsEachFirstFieldAndTheSeparator(@TempDir Path dir) throws IOException {
        Schema schema = Rows.schema("value:['null','bytes']", "offset:'long'");
        FileOptions options = FileOptions.of(FileFormat.BYTES).withBytes("\r\n", ".txt");
        Path file = dir.resolve("rows" + options.suffix());
        Rows.write(file, options, schema, List.of(row(schema, UTF_8.encode("é"), 1L), row(schema, null, 2L)));

        assertThat(file).hasFileName("rows.txt").content(UTF_8).isEqualTo("é\r\n\r\n");
    }

    @Test
    void suffixes() {
        assertThat(Stream.of(
                                FileOptions.of(FileFormat.PARQUET),
                                FileOptions.of(FileFormat.PARQUET).withConfluentSuffix(),
                                FileOptions.of(FileFormat.PARQUET, " GZIP ").withConfluentSuffix(),
                                FileOptions.of(FileFormat.PARQUET, "zstd").withConfluentSuffix(),
                                FileOptions.of(FileFormat.AVRO, "null"),
                                FileOptions.of(FileFormat.JSON, "gzip"),
                                FileOptions.of(FileFormat.BYTES, "zstd"))
                        .map(FileOptions::suffix))
                .containsExactly(
                        ".parquet", ".snappy.parquet", ".gz.parquet", ".zstd.parquet", ".avro", ".json.gz", ".bin.zst");
    }

    @Test
    void wrongOptionsSayWhatIsAllowed() {
        FileOptions parquet = FileOptions.of(FileFormat.PARQUET);
        assertThatThrownBy(() -> parquet.withCompression("xz", null))
                .hasMessageContaining("no compression 'xz'; use one of [snappy, zstd, gzip, lz4, none]");
        assertThatThrownBy(() -> parquet.withCompression("snappy", 1)).hasMessageContaining("has no levels");
        assertThatThrownBy(() -> parquet.withCompression("gzip", 10)).hasMessageContaining("from 0 to 9");
        assertThatThrownBy(() -> parquet.withBytes("", "/../x")).hasMessageContaining("slash");
    }
}
