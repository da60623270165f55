package io.varve.formats;

import static io.varve.testkit.DuckDb.literal;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericRecord;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.io.LocalInputFile;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** DuckDB must find the same types, values and statistics in our files as in AvroParquetWriter's. */
class ParquetOracleTest {
    @AutoClose
    private static final DuckDb DUCK = new DuckDb();

    static LongStream seeds() {
        return LongStream.range(0, Long.getLong("varve.seeds", 24));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void randomSchemas(long seed, @TempDir Path dir) throws IOException {
        RandomRows random = new RandomRows(seed);
        Schema schema = random.record(3);
        compare(dir, options(seed), Rows.table(schema), random.rows(schema, seed % 4 == 0 ? 3 : 300));
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void mergedSchemas(long seed, @TempDir Path dir) throws IOException {
        RandomRows random = new RandomRows(seed + 1000);
        Schema first = random.record(2);
        Schema second = random.evolve(first);
        Schema third = random.evolve(second);
        List<GenericRecord> rows = new ArrayList<>();
        for (Schema version : List.of(first, third, second, first)) {
            rows.addAll(random.rows(version, 40));
        }
        compare(dir, options(seed), Rows.table(first, second, third), rows);
    }

    private static FileOptions options(long seed) {
        FileOptions portable = FileOptions.of(FileFormat.PARQUET);
        return seed % 3 == 0 ? portable.withCompactEncodings() : portable;
    }

    private static void compare(Path dir, FileOptions options, Schema table, List<GenericRecord> rows)
            throws IOException {
        Path ours = dir.resolve("ours.parquet");
        Path theirs = dir.resolve("theirs.parquet");
        Rows.write(ours, options, table, rows);
        Rows.write(Rows.reference(theirs, table, false), Rows.resolve(rows, table));

        for (String query : List.of(
                "SELECT column_name, column_type FROM (DESCRIBE FROM %s)",
                "FROM %s", "SELECT path_in_schema, num_values, stats_null_count FROM parquet_metadata(%s)")) {
            assertThat(DUCK.lines(query.formatted(literal(ours))))
                    .isEqualTo(DUCK.lines(query.formatted(literal(theirs))));
        }
        // Wherever parquet-java has bounds, ours must be the same, or be there and marked as cut short.
        String bounds = "SELECT a.path_in_schema, a.stats_min_value, b.stats_min_value, a.stats_max_value,"
                + " b.stats_max_value FROM parquet_metadata(" + literal(ours) + ") a JOIN parquet_metadata("
                + literal(theirs) + ") b USING (column_id) WHERE b.stats_min_value IS NOT NULL AND NOT list_contains("
                + columnsWithNan(theirs) + "::BIGINT[], column_id) AND NOT coalesce("
                + "CASE WHEN a.min_is_exact THEN a.stats_min_value = b.stats_min_value AND a.stats_max_value = b.stats_max_value"
                + " ELSE a.type = 'BYTE_ARRAY' AND a.stats_min_value IS NOT NULL AND a.stats_max_value IS NOT NULL END, false)";
        assertThat(DUCK.lines(bounds)).isEmpty();
    }

    /** Varve gives these no bounds, since readers that do not know the count of NaNs would skip them. */
    private static List<Integer> columnsWithNan(Path file) throws IOException {
        try (ParquetFileReader reader = ParquetFileReader.open(new LocalInputFile(file))) {
            List<ColumnChunkMetaData> columns = reader.getRowGroups().get(0).getColumns();
            return IntStream.range(0, columns.size())
                    .filter(i -> columns.get(i).getStatistics().getNanCount() > 0)
                    .boxed()
                    .toList();
        }
    }
}
