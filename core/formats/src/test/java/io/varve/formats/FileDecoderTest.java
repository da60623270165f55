package io.varve.formats;

import static io.varve.formats.Rows.record;
import static io.varve.formats.Rows.row;
import static io.varve.formats.Rows.schema;
import static io.varve.testkit.DuckDb.literal;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.row.Columns;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.NonReadableChannelException;
import java.nio.channels.SeekableByteChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.apache.avro.Schema;
import org.apache.avro.file.DataFileReader;
import org.apache.avro.generic.GenericData;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class FileDecoderTest {
    private static final FileOptions PARQUET = FileOptions.of(FileFormat.PARQUET);

    private final Path file;

    FileDecoderTest(@TempDir Path dir) {
        file = dir.resolve("rows");
    }

    private List<String> read(FileDecoder decoder) throws IOException {
        return Rows.show(Rows.read(file, decoder, null));
    }

    @ParameterizedTest
    @EnumSource(names = {"PARQUET", "AVRO", "JSON"})
    void onlyTheChosenColumnsAreGiven(FileFormat format) throws IOException {
        Schema schema = schema("a:{'type':'array','items':'int'}", "b:'string','varve.name':'b b'", "c:'long'");
        Rows.write(file, FileOptions.of(format), schema, List.of(row(schema, List.of(1), "x", 2L)));
        FileDecoder decoder = FileDecoder.of(FileOptions.of(format), schema);

        assertThat(Rows.show(Rows.read(file, decoder, Set.of("b b", "absent")))).containsExactly("{b b=x}");
        assertThat(Rows.show(Rows.read(file, decoder, Set.of()))).containsExactly("{}");
    }

    @Test
    void aBareValueIsAnAvroFileOfItsOwnType() throws IOException {
        Schema table = Rows.table(Columns.bare("key", Rows.parse("'long'")));
        FileOptions avro = FileOptions.of(FileFormat.AVRO);
        Rows.write(file, avro, table, List.of(row(table, 5L)));

        try (DataFileReader<Long> reader = new DataFileReader<>(file.toFile(), new GenericDatumReader<>())) {
            assertThat(reader.next()).isEqualTo(5L);
        }
        assertThat(read(FileDecoder.of(avro, table))).containsExactly("{key=5}");
        assertThat(read(FileDecoder.of(avro, null))).containsExactly("{value=5}");
    }

    @Test
    void twoLevelListsAreReadWithoutATableSchema() throws IOException {
        Schema schema = schema(
                "n:{'type':'array','items':{'type':'array','items':'int'}}",
                "r:{'type':'array','items':" + record("One", "x:'string'") + "}",
                "m:{'type':'map','values':'long'}");
        GenericRecord one = row(schema.getField("r").schema().getElementType(), "x");
        List<GenericRecord> rows = List.of(
                row(schema, List.of(List.of(1, 2), List.of(), List.of(3)), List.of(one, one), Map.of("k", 1L)),
                row(schema, List.of(), List.of(), Map.of()));
        Rows.write(Rows.reference(file, schema, true), rows);

        assertThat(read(FileDecoder.of(PARQUET, null))).isEqualTo(Rows.show(rows));
    }

    @Test
    void anotherWritersTimestampsAndOptionalColumnsTakeTheTablesTypes() throws IOException {
        Schema table = schema("at:{'type':'long','logicalType':'timestamp-millis'}", "u:'long'");
        FileDecoder decoder = FileDecoder.of(PARQUET, table);
        String copy = "COPY (SELECT %s::TIMESTAMPTZ \"at\", 4000000000::UINTEGER u) TO " + literal(file)
                + " (FORMAT parquet)";
        try (DuckDb duck = new DuckDb()) {
            duck.execute(copy.formatted("'1969-12-31 23:59:58.5'"));
            assertThat(read(decoder)).containsExactly("{at=-1500, u=4000000000}");
            duck.execute(copy.formatted("'1970-01-01 00:00:00.0005'"));
            assertThatThrownBy(() -> read(decoder)).hasMessageContaining("finer than the table's unit");
            duck.execute(copy.formatted("NULL"));
            assertThatThrownBy(() -> read(decoder)).hasMessageContaining("required column 'at' holds a NULL");
        }
    }

    @Test
    void int96IsATimestamp() throws IOException {
        Schema stored = schema("at:{'type':'fixed','name':'T','size':12}");
        byte[] value = ByteBuffer.allocate(12)
                .order(ByteOrder.LITTLE_ENDIAN)
                .putLong(7_000)
                .putInt(2_440_589)
                .array();
        Object fixed = new GenericData.Fixed(stored.getField("at").schema(), value);
        Rows.write(
                Rows.reference(file, stored, false).config("parquet.avro.writeFixedAsInt96", "at"),
                List.of(row(stored, fixed)));

        assertThat(read(FileDecoder.of(PARQUET, null))).containsExactly("{at=86400000007}");
    }

    /** Past the header and before the footer, which have no checksum, no change of a byte gives other rows. */
    @ParameterizedTest
    @EnumSource(names = {"PARQUET", "AVRO"})
    void damageIsReportedAndNeverReadAsData(FileFormat format) throws IOException {
        Schema schema = schema("id:'long'", "s:['null','string']", "l:{'type':'array','items':'double'}");
        Rows.write(file, FileOptions.of(format), schema, new RandomRows(1).rows(schema, 200));
        FileDecoder decoder = FileDecoder.of(FileOptions.of(format), schema);
        List<String> rows = read(decoder);
        byte[] whole = Files.readAllBytes(file);
        Random random = new Random(1);
        int reported = 0;
        for (int i = 0; i < 400; i++) {
            int at = random.nextInt(whole.length);
            byte[] bytes = whole.clone();
            bytes[at] ^= (byte) (1 << random.nextInt(8));
            Files.write(file, bytes);
            try {
                List<String> found = read(decoder);
                assertThat(at < 400 || at > whole.length - 1000 || found.equals(rows))
                        .as("byte %d", at)
                        .isTrue();
            } catch (DamagedFileException e) {
                assertThat(e).hasMessageStartingWith(file + " is damaged");
                reported++;
            } catch (UnsupportedFileException e) {
                assertThat(at).as("only the footer names features").isGreaterThan(whole.length - 1000);
            }
        }
        assertThat(reported).isGreaterThan(250);
        for (int length : List.of(0, 3, whole.length / 2, whole.length - 1)) {
            Files.write(file, Arrays.copyOf(whole, length));
            assertThatThrownBy(() -> read(decoder)).isInstanceOf(DamagedFileException.class);
        }
    }

    @Test
    void aJsonRowThatDoesNotFitIsNamed() throws IOException {
        Files.writeString(file, "{\"a\":1}\r\n\n{\"a\":\"x\"}");

        assertThatThrownBy(() -> read(FileDecoder.of(FileOptions.of(FileFormat.JSON), schema("a:'int'"))))
                .isInstanceOf(DamagedFileException.class)
                .hasMessageContaining("row 2: the value at '/a'");
    }

    @Test
    void aChannelThatFailsIsNotBlamedOnTheFile() throws IOException {
        Rows.write(file, PARQUET, schema("a:'int'"), List.of());
        try (SeekableByteChannel channel = Files.newByteChannel(file, StandardOpenOption.WRITE)) {
            assertThatThrownBy(() -> FileDecoder.of(PARQUET, null).count(channel, "rows"))
                    .isInstanceOf(NonReadableChannelException.class);
        }
    }
}
