package io.varve.formats;

import static io.varve.formats.Rows.row;
import static io.varve.formats.Rows.schema;
import static io.varve.testkit.DuckDb.literal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.testkit.DuckDb;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericRecord;
import org.apache.parquet.column.ParquetProperties.WriterVersion;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SelectedRowsTest {
    private static final FileOptions PARQUET = FileOptions.of(FileFormat.PARQUET);

    private final Path file;

    SelectedRowsTest(@TempDir Path dir) {
        file = dir.resolve("rows.parquet");
    }

    private List<String> read(long @Nullable [] positions) throws IOException {
        List<String> rows = new ArrayList<>();
        try (SeekableByteChannel channel = Files.newByteChannel(file);
                RowReader reader = FileDecoder.of(PARQUET, null).open(channel, file.toString())) {
            if (positions != null) {
                reader.select(positions);
            }
            while (reader.next()) {
                rows.add(HexFormat.of().formatHex(reader.bytes(), reader.offset(), reader.offset() + reader.length()));
            }
        }
        return rows;
    }

    private void assertSelectionsMatchTheWholeFile(Random random) throws IOException {
        List<String> all = read(null);
        for (int oneIn : new int[] {1, 3, 100, all.size()}) {
            long[] positions = LongStream.range(0, all.size())
                    .filter(position -> random.nextInt(oneIn) == 0)
                    .toArray();
            assertThat(read(positions))
                    .isEqualTo(Arrays.stream(positions)
                            .mapToObj(position -> all.get((int) position))
                            .toList());
        }
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6})
    void nestedRowsAreFoundAmongManyPagesAndRowGroups(int seed) throws IOException {
        RandomRows random = new RandomRows(seed + 500);
        Schema schema = random.record(2);
        Rows.write(
                Rows.reference(file, schema, false)
                        .withWriterVersion(seed % 2 == 0 ? WriterVersion.PARQUET_1_0 : WriterVersion.PARQUET_2_0)
                        .withMinRowCountForPageSizeCheck(1)
                        .withPageRowCountLimit(7)
                        .withRowGroupRowCountLimit(90),
                random.rows(schema, 300));

        assertSelectionsMatchTheWholeFile(new Random(seed));
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
    void aCopyByColumnHasTheKeptRowsAndTheirStatistics(int seed) throws IOException {
        RandomRows random = new RandomRows(seed);
        Schema schema = random.record(2);
        Schema table = Rows.table(schema);
        // Values that repeat get a dictionary, and the others plain pages.
        List<GenericRecord> few = random.rows(schema, seed % 2 == 1 ? 101 : 2_500);
        List<GenericRecord> rows = IntStream.range(0, seed == 1 ? 35_000 : 2_500)
                .mapToObj(i -> few.get(i % few.size()))
                .toList();
        List<GenericRecord> kept = IntStream.range(0, 2 * rows.size())
                .map(i -> i % rows.size())
                .filter(i -> i % 3 != 0)
                .mapToObj(rows::get)
                .toList();
        FileSummary expectedSummary = Rows.write(file, PARQUET, table, kept);
        List<String> expected = read(null);
        Rows.write(file, PARQUET, table, rows);

        ByteArrayOutputStream copy = new ByteArrayOutputStream();
        try (RowWriter writer = FileEncoder.of(PARQUET, table).open(copy)) {
            assertThat(copyTo(writer) && copyTo(writer)).isTrue();
            assertThat(writer.finish())
                    .usingRecursiveComparison()
                    .ignoringFields("columns.bytes")
                    .isEqualTo(expectedSummary);
        }
        Files.write(file, copy.toByteArray());

        assertThat(read(null)).isEqualTo(expected);
        assertSelectionsMatchTheWholeFile(new Random(seed));
    }

    @Test
    void aFileWithOtherColumnsIsNotCopied() throws IOException {
        Schema narrow = schema("n:'int'");
        Rows.write(file, PARQUET, Rows.table(narrow), List.of(row(narrow, 1), row(narrow, 2)));

        try (RowWriter writer =
                FileEncoder.of(PARQUET, Rows.table(narrow, schema("n:'long'"))).open(new ByteArrayOutputStream())) {
            assertThat(copyTo(writer)).isFalse();
            assertThat(writer.finish().rows()).isZero();
        }
    }

    private boolean copyTo(RowWriter writer) throws IOException {
        try (SeekableByteChannel channel = Files.newByteChannel(file);
                RowReader reader = FileDecoder.of(PARQUET, null).open(channel, file.toString())) {
            return writer.copy(reader, position -> position % 3 != 0);
        }
    }

    @Test
    void aFileWithNoOffsetIndexIsReadByRowGroup() throws IOException {
        try (DuckDb duck = new DuckDb()) {
            duck.execute("COPY (SELECT i, range(i % 4) l, nullif(i % 3, 0)::VARCHAR s FROM range(7000) t(i)) TO "
                    + literal(file) + " (FORMAT parquet, ROW_GROUP_SIZE 2048)");
        }

        assertSelectionsMatchTheWholeFile(new Random(1));
    }

    @Test
    void pagesWithoutASelectedRowAreNotRead() throws IOException {
        Random random = new Random(1);
        Schema schema = schema("body:'string'");
        List<GenericRecord> rows = new ArrayList<>();
        byte[] body = new byte[5_000];
        for (int i = 0; i < 600; i++) {
            random.nextBytes(body);
            rows.add(row(schema, HexFormat.of().formatHex(body)));
        }
        Rows.write(file, PARQUET, Rows.table(schema), rows);
        assertSelectionsMatchTheWholeFile(random);
        List<String> all = read(null);

        byte[] damaged = Files.readAllBytes(file);
        Arrays.fill(damaged, damaged.length / 3, 2 * damaged.length / 3, (byte) -1);
        Files.write(file, damaged);

        assertThat(read(new long[] {0, 1, 599})).containsExactly(all.get(0), all.get(1), all.get(599));
        assertThatThrownBy(() -> read(new long[] {300})).isInstanceOf(DamagedFileException.class);
    }
}
