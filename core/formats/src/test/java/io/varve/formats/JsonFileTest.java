package io.varve.formats;

import static io.varve.formats.Rows.decimal;
import static io.varve.formats.Rows.record;
import static io.varve.formats.Rows.row;
import static io.varve.formats.Rows.schema;
import static io.varve.testkit.DuckDb.literal;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.row.Columns;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JsonFileTest {
    private static final Schema TYPED = schema(
            "day:{'type':'int','logicalType':'date'}",
            "at:{'type':'long','logicalType':'timestamp-micros'}",
            "local:{'type':'long','logicalType':'local-timestamp-millis'}",
            "time:{'type':'int','logicalType':'time-millis'}",
            "cost:" + decimal(9, 2),
            "m:{'type':'array','logicalType':'map','items':" + record("E", "key:'int'", "value:'double'") + "}");

    private final Path file;

    JsonFileTest(@TempDir Path dir) {
        file = dir.resolve("rows.json");
    }

    private static GenericRecord typed(int day, long at, int time, double value) {
        GenericRecord entry = row(TYPED.getField("m").schema().getElementType(), 1, value);
        return row(TYPED, day, at, -1L, time, ByteBuffer.wrap(new byte[] {120}), List.of(entry));
    }

    /** The file's lines, with single quotes, after a check that they read back as the same rows. */
    private List<String> lines(JsonStyle style, GenericRecord... rows) throws IOException {
        FileOptions options = FileOptions.of(FileFormat.JSON).withJsonStyle(style);
        Schema table = Rows.table(rows[0].getSchema());
        Rows.write(file, options, table, List.of(rows));
        assertThat(Rows.show(Rows.read(file, FileDecoder.of(options, table), null)))
                .isEqualTo(Rows.show(List.of(rows)));
        return Files.readAllLines(file).stream().map(l -> l.replace('"', '\'')).toList();
    }

    @Test
    void readableStyle() throws IOException {
        assertThat(lines(
                        JsonStyle.READABLE,
                        typed(20_812, 1, 60_000, 0.5),
                        typed(-Integer.MAX_VALUE, Long.MAX_VALUE, 86_400_000, Double.NaN)))
                .containsExactly(
                        "{'day':'2026-12-25','at':'1970-01-01T00:00:00.000001Z','local':'1969-12-31T23:59:59.999',"
                                + "'time':'00:01:00','cost':1.20,'m':[{'key':1,'value':0.5}]}",
                        "{'day':'-infinity','at':'infinity','local':'1969-12-31T23:59:59.999',"
                                + "'time':'24:00:00','cost':1.20,'m':[{'key':1,'value':'NaN'}]}");
    }

    @Test
    void confluentStyles() throws IOException {
        assertThat(lines(JsonStyle.CONFLUENT, typed(3, 1, 2, 0.5)))
                .containsExactly("{'day':3,'at':1,'local':-1,'time':2,'cost':'eA==','m':[[1,0.5]]}");
        assertThat(lines(JsonStyle.CONFLUENT_NUMERIC, typed(3, 1, 2, 0.5)).get(0))
                .contains("'cost':1.20");
    }

    @Test
    void anyTextAndAnyNameSurvive() throws IOException {
        Schema schema = schema("t:'string','varve.name':'a \\'b\\''");
        String text = "\"\\\n\r\t\u0001\u001f é😀";
        lines(JsonStyle.READABLE, row(schema, text));

        try (DuckDb duck = new DuckDb()) {
            assertThat(duck.query("FROM " + literal(file)).get(0)).containsEntry("a \"b\"", text);
        }
    }

    @Test
    void jsonTextIsPassedThroughOnOneLine() throws IOException {
        String json = "{'type':'string','varve.json':true}";
        Schema bare = Columns.bare("value", Rows.parse(json));
        Schema wrapped = schema("v:" + json, "n:'int'");

        assertThat(lines(JsonStyle.READABLE, row(bare, "{\"a\": 1.10}"), row(bare, "12"), row(bare, "\"s\"")))
                .containsExactly("{'a': 1.10}", "12", "'s'");
        assertThat(lines(JsonStyle.READABLE, row(wrapped, "[1e3]", 1), row(wrapped, "true", 2)))
                .containsExactly("{'v':[1e3],'n':1}", "{'v':true,'n':2}");
        Rows.write(file, FileOptions.of(FileFormat.JSON), bare, List.of(row(bare, "[1,\r\n2]")));
        assertThat(file).hasContent("[1,  2]\n");
    }
}
