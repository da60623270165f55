package io.varve.formats;

import static io.varve.formats.Rows.decimal;
import static io.varve.formats.Rows.record;
import static io.varve.formats.Rows.row;
import static io.varve.formats.Rows.schema;
import static io.varve.formats.Rows.table;
import static io.varve.testkit.DuckDb.literal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import io.varve.row.binary.Bytes;
import io.varve.row.type.ColumnStats;
import io.varve.testkit.DuckDb;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericRecord;
import org.apache.parquet.avro.AvroParquetReader;
import org.apache.parquet.conf.PlainParquetConfiguration;
import org.apache.parquet.filter2.compat.FilterCompat;
import org.apache.parquet.filter2.predicate.FilterApi;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.Util;
import org.apache.parquet.hadoop.ParquetFileReader;
import org.apache.parquet.hadoop.ParquetReader;
import org.apache.parquet.io.LocalInputFile;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ParquetFileTest {
    private static final FileOptions PARQUET = FileOptions.of(FileFormat.PARQUET);

    @AutoClose
    private static final DuckDb DUCK = new DuckDb();

    private final Path dir;
    private final Path file;

    ParquetFileTest(@TempDir Path dir) {
        this.dir = dir;
        this.file = dir.resolve("rows.parquet");
    }

    private FileSummary write(List<GenericRecord> rows) throws IOException {
        return Rows.write(file, PARQUET, table(rows.get(0).getSchema()), rows);
    }

    private List<String> ask(String query) {
        return DUCK.lines(query.replace("FILE", literal(file)));
    }

    private FileMetaData footer() throws IOException {
        byte[] bytes = Files.readAllBytes(file);
        int length = Bytes.intAt(bytes, bytes.length - 8);
        return Util.readFileMetaData(new ByteArrayInputStream(bytes, bytes.length - 8 - length, length));
    }

    private List<String> decoded() throws IOException {
        return Rows.show(Rows.read(file, FileDecoder.of(PARQUET, null), null));
    }

    @Test
    void logicalTypesKeepTheirMeaning() throws IOException {
        Schema schema = schema(
                "a:{'type':'int','connect.type':'int8'}",
                "b:{'type':'int','connect.type':'int16'}",
                "c:{'type':'int','logicalType':'time-millis'}",
                "d:{'type':'long','logicalType':'time-micros'}",
                "e:{'type':'long','logicalType':'time-nanos'}",
                "f:{'type':'long','logicalType':'timestamp-micros'}",
                "g:{'type':'long','logicalType':'local-timestamp-nanos'}",
                "h:{'type':'fixed','name':'U','size':16,'logicalType':'uuid'}",
                "i:{'type':'string','logicalType':'uuid'},'varve.name':'odd.name é'");
        Object uuid = new GenericData.Fixed(schema.getField("h").schema(), new byte[16]);
        List<GenericRecord> rows = List.of(row(schema, -1, 300, 1500, 1L, 1L, 1L, 1L, uuid, "u"));
        write(rows);

        assertThat(ask("FROM FILE"))
                .containsExactly("-1|300|00:00:01.5|00:00:00.000001|00:00:00.000000001|1970-01-01 00:00:00.000001+00"
                        + "|1970-01-01 00:00:00.000000001|00000000-0000-0000-0000-000000000000|u");
        assertThat(ask("SELECT typeof(a), typeof(b), \"odd.name é\" FROM FILE")).containsExactly("TINYINT|SMALLINT|u");
        assertThat(ask("SELECT field_id FROM parquet_schema(FILE) WHERE name = 'c'"))
                .containsExactly("3");
        assertThat(decoded()).isEqualTo(Rows.show(rows));
    }

    @Test
    void shapesThatParquetLacksAreKept() throws IOException {
        Schema schema = schema(
                "e:['null'," + record("Empty") + "]",
                "n:'null'",
                "l:{'type':'array','items':'null'}",
                "m:{'type':'array','logicalType':'map','items':" + record("E", "key:'int'", "value:'string'") + "}");
        GenericRecord empty = row(schema.getField("e").schema().getTypes().get(1));
        GenericRecord entry = row(schema.getField("m").schema().getElementType(), 7, "x");
        write(List.of(
                row(schema, empty, null, Arrays.asList(null, null), List.of(entry)),
                row(schema, null, null, List.of(), List.of())));

        assertThat(ask("FROM FILE")).containsExactly("{'__empty': NULL}|[NULL, NULL]|{7=x}", "NULL|[]|{}");
        assertThat(decoded()).containsExactly("{e={}, l=[null, null], m=[{key=7, value=x}]}", "{e=null, l=[], m=[]}");
    }

    @Test
    void boundsAreShortAndTrueAndLeaveOutNaN() throws IOException {
        Schema schema = schema("s:'string'", "x:'double'", "z:'float'", "d:['null'," + decimal(30, 2) + "]");
        String low = "a" + "é".repeat(50);
        String high = "z".repeat(61) + "\uD7FF" + "z".repeat(9);
        FileSummary summary = write(List.of(
                row(schema, low, 1.0, 0f, ByteBuffer.wrap(new byte[] {-1})),
                row(schema, high, Double.NaN, 0f, ByteBuffer.wrap(new byte[] {1, 0, 0, 0, 0, 0, 0, 0, 0})),
                row(schema, "m", 2.0, 0f, null)));

        assertThat(summary.columns()).extracting(ColumnStats::nans).containsExactly(-1L, 1L, 0L, -1L);
        assertThat(summary.columns())
                .map(column -> Long.toString(column.bytes()))
                .isEqualTo(ask("SELECT total_compressed_size FROM parquet_metadata(FILE)"));
        assertThat(footer().getRow_groups().get(0).getColumns())
                .map(chunk -> chunk.getMeta_data().getStatistics())
                .map(statistics -> statistics.isSetNan_count() ? statistics.getNan_count() : -1)
                .containsExactly(-1L, 1L, 0L, -1L);
        assertThat(summary.columns())
                .usingRecursiveFieldByFieldElementComparatorIgnoringFields("nans", "bytes")
                .containsExactly(
                        new ColumnStats(List.of("s"), 0, "a" + "é".repeat(31), "z".repeat(61) + "\uE000"),
                        new ColumnStats(List.of("x"), 0, null, null),
                        new ColumnStats(List.of("z"), 0, -0f, 0f),
                        new ColumnStats(
                                List.of("d"), 1, new BigDecimal("-0.01"), new BigDecimal("184467440737095516.16")));
        assertThat(ask("SELECT count(*) FROM FILE WHERE x > 5 AND s = " + literal(high)))
                .containsExactly("1");
    }

    @Test
    void everyElementHasTheIdThatTheTableGaveIt() throws IOException {
        Schema table = schema(
                "l:{'type':'array','element-id':4,'items':'int'},'field-id':1",
                "m:{'type':'map','key-id':5,'value-id':6,'values':" + record("Empty") + "},'field-id':2",
                "p:{'type':'array','logicalType':'map','items':"
                        + record("E", "key:'int','field-id':7", "value:'int','field-id':8") + "},'field-id':3");
        Rows.write(file, PARQUET, table, List.of());

        assertThat(ask("SELECT name, field_id FROM parquet_schema(FILE) WHERE field_id IS NOT NULL"))
                .containsExactly(
                        "l|1", "element|4", "m|2", "key|5", "value|6", "__empty|2000000002", "p|3", "key|7", "value|8");
    }

    @Test
    void smallDecimalsAreBytesOnlyWhereHiveMayReadThem() throws IOException {
        Schema schema = schema("a:" + decimal(9, 2), "b:" + decimal(18, 0));
        List<GenericRecord> rows = List.of(
                row(schema, ByteBuffer.wrap(new byte[] {-1}), ByteBuffer.wrap(new byte[] {1, 0})),
                row(schema, ByteBuffer.wrap(new byte[] {0, -1}), ByteBuffer.wrap(new byte[] {-2, 0, 0, 0, 0, 0, 0, 0
                })));
        for (FileOptions options : List.of(PARQUET, PARQUET.withCompactEncodings(), PARQUET.withTypedListsOnly())) {
            FileSummary summary = Rows.write(file, options, table(schema), rows);

            assertThat(ask("SELECT type FROM parquet_metadata(FILE)"))
                    .isEqualTo(
                            options.equals(PARQUET)
                                    ? List.of("FIXED_LEN_BYTE_ARRAY", "FIXED_LEN_BYTE_ARRAY")
                                    : List.of("INT32", "INT64"));
            assertThat(ask("FROM FILE")).containsExactly("-0.01|256", "2.55|-144115188075855872");
            assertThat(summary.columns().get(0).min()).isEqualTo(new BigDecimal("-0.01"));
            assertThat(decoded()).isEqualTo(Rows.show(rows));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            portable | PLAIN, RLE               | PLAIN, PLAIN_DICTIONARY, RLE | PLAIN_DICTIONARY, RLE
            compact  | RLE, DELTA_BINARY_PACKED | PLAIN, RLE, RLE_DICTIONARY   | PLAIN, RLE, RLE_DICTIONARY
            """)
    void manyPagesChangeEncodingAndTheirIndexesFindARow(String encodings, String rising, String mixed, String few)
            throws IOException {
        FileOptions chosen = FileProperties.parse(FileFormat.PARQUET, Map.of("file.encodings", encodings));
        FileOptions fromTheLog = FileProperties.parse(FileFormat.PARQUET, FileProperties.of(chosen));
        Schema schema = schema(
                "id:'long'", "s:['null','string']", "k:'int'", "same:'string'", "l:{'type':'array','items':'long'}");
        List<GenericRecord> rows = new ArrayList<>();
        for (long i = 0; i < 70_001; i++) {
            String text = i >= 40_000 ? "a value that no other row has, " + i : i < 20_000 ? "v" + i % 9 : null;
            rows.add(row(schema, i, text, (int) (i * 7 % 5) * 1000, "one", i % 3 == 0 ? List.of() : List.of(i, -i)));
        }
        Rows.write(file, fromTheLog, table(schema), rows);
        Path theirs = dir.resolve("theirs.parquet");
        Rows.write(Rows.reference(theirs, schema, false), rows);

        assertThat(ask("SELECT count(*) FROM (FROM " + literal(theirs) + " EXCEPT ALL FROM FILE)"))
                .containsExactly("0");
        assertThat(ask("SELECT encodings FROM parquet_metadata(FILE) WHERE column_id < 3"))
                .containsExactly(rising, mixed, few);
        assertThat(decoded()).isEqualTo(Rows.show(rows));
        try (ParquetFileReader reader = ParquetFileReader.open(new LocalInputFile(file))) {
            var chunk = reader.getRowGroups().get(0).getColumns().get(1);
            assertThat(reader.readColumnIndex(chunk).getNullPages()).startsWith(false, true, false);
            assertThat(chunk.getEncodingStats().hasNonDictionaryEncodedPages()).isTrue();
        }
        try (ParquetReader<GenericRecord> reader = AvroParquetReader.<GenericRecord>builder(
                        new LocalInputFile(file), new PlainParquetConfiguration())
                .withFilter(FilterCompat.get(FilterApi.eq(FilterApi.longColumn("id"), 65_432L)))
                .usePageChecksumVerification()
                .build()) {
            assertThat(reader.read().get("s")).hasToString("a value that no other row has, 65432");
            assertThat(reader.read()).isNull();
        }
    }

    @Test
    void aDictionaryTellsApartValuesThatDifferInOneByteOrInLength() throws IOException {
        Schema schema = schema("b:'bytes'");
        Random random = new Random(1);
        List<GenericRecord> rows = new ArrayList<>();
        for (int i = 0; i < 10_000; i++) {
            byte[] value = new byte[random.nextInt(27)];
            if (value.length > 0) {
                value[random.nextInt(value.length)] = (byte) (random.nextInt(3) - 1);
            }
            rows.add(row(schema, ByteBuffer.wrap(value)));
        }
        write(rows);

        assertThat(ask("SELECT encodings FROM parquet_metadata(FILE)")).containsExactly("PLAIN_DICTIONARY, RLE");
        assertThat(ask("SELECT lower(hex(b)) FROM FILE"))
                .isEqualTo(rows.stream()
                        .map(row -> HexFormat.of().formatHex(((ByteBuffer) row.get("b")).array()))
                        .toList());
    }

    @Test
    void rowGroupsAreBoundedAndTheSizeIsKnownBeforehand() throws IOException {
        Schema schema = schema("b:'bytes'");
        Random random = new Random(1);
        long estimate;
        try (OutputStream out = Files.newOutputStream(file);
                RowWriter writer = FileEncoder.of(PARQUET, table(schema)).open(out)) {
            for (int i = 0; i < 2000; i++) {
                byte[] value = new byte[i == 1800 ? 20_000_000 : 20_000];
                random.nextBytes(value);
                byte[] bytes = Rows.binary(row(schema, ByteBuffer.wrap(value)));
                writer.write(schema, bytes, 0, bytes.length);
            }
            estimate = writer.size();
            writer.finish();
        }

        assertThat(estimate).isCloseTo(Files.size(file), withinPercentage(2));
        assertThat(ask("SELECT count(*), max(total_compressed_size) < 35e6 FROM parquet_metadata(FILE)"))
                .containsExactly("2|true");
        assertThat(ask("SELECT count(*), max(octet_length(b)) FROM FILE")).containsExactly("2000|20000000");
    }

    @Test
    void anEncoderCarriesNothingFromOneFileToTheNext() throws IOException {
        RandomRows random = new RandomRows(4);
        Schema schema = random.record(3);
        List<GenericRecord> rows = random.rows(schema, 300);
        FileEncoder encoder = FileEncoder.of(PARQUET, table(schema));
        Rows.write(file, encoder, random.rows(schema, 500));
        try (RowWriter abandoned = encoder.open(new ByteArrayOutputStream())) {
            byte[] bytes = Rows.binary(rows.get(0));
            abandoned.write(schema, bytes, 0, bytes.length);
        }
        Path again = dir.resolve("again.parquet");
        Rows.write(again, encoder, rows);
        write(rows);
        assertThat(again).hasSameBinaryContentAs(file);

        Rows.write(file, encoder, List.of());
        assertThat(ask("SELECT count(*) FROM FILE")).containsExactly("0");
    }

    @Test
    void theDocumentedQueryReadsAnEvolvedTable() throws IOException {
        Schema first = schema("id:'int'", "cost:" + decimal(6, 2), "note:'string'", "s:" + record("S", "x:'float'"));
        Schema second = schema(
                "id:'long'", "cost:" + decimal(12, 4), "unit:'string'", "s:" + record("S", "x:'double'", "y:'int'"));
        Path day = Files.createDirectories(dir.resolve("orders/dt=2026-12-25"));
        ByteBuffer cost = ByteBuffer.wrap(new byte[] {125});
        GenericRecord old = row(first, 1, cost, "n", row(first.getField("s").schema(), 0.5f));
        GenericRecord now = row(
                second, 9_000_000_000L, cost, "kWh", row(second.getField("s").schema(), 0.1, 2));
        Rows.write(day.resolve("a.parquet"), PARQUET, table(first), List.of(old));
        Rows.write(day.resolve("b.parquet"), PARQUET, table(first, second), List.of(now));
        String query =
                Files.readAllLines(Path.of(System.getProperty("varve.root"), "docs/reference/schemas.md")).stream()
                        .filter(line -> line.contains("FROM read_parquet('/lake/"))
                        .findFirst()
                        .orElseThrow()
                        .replace(";", "");

        assertThat(DUCK.lines(query.replace("/lake", dir.toString())))
                .containsExactlyInAnyOrder(
                        "1|1.2500|n|{'x': 0.5, 'y': NULL}|NULL|2026-12-25",
                        "9000000000|0.0125|NULL|{'x': 0.1, 'y': 2}|kWh|2026-12-25");
    }
}
