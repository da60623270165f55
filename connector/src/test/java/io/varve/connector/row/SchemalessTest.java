package io.varve.connector.row;

import static io.varve.connector.row.Encoded.portable;
import static io.varve.connector.row.Encoded.row;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.connector.row.RowOptions.Part;
import io.varve.connector.row.RowOptions.Types;
import io.varve.formats.FileFormat;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaDraft;
import io.varve.testkit.DuckDb;
import io.varve.testkit.Moment;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.apache.kafka.connect.json.JsonConverter;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SchemalessTest {
    private static final Schema GIVEN = new Schema.Parser().parse(quoted("""
            {'type':'record','name':'E','fields':[
              {'name':'id','type':'int'},
              {'name':'at','type':['null',{'type':'long','logicalType':'timestamp-micros'}],'default':null},
              {'name':'price','type':['null',{'type':'bytes','logicalType':'decimal','precision':6,'scale':2}]},
              {'name':'tier','type':['string','null'],'default':'free'},
              {'name':'any','type':['null','string']},
              {'name':'either','type':['null','string','long']}]}"""));

    @TempDir
    Path lake;

    private long offset;

    private static String quoted(String json) {
        return json.replace('\'', '"');
    }

    private SinkRecord json(String text) {
        try (JsonConverter json = new JsonConverter()) {
            json.configure(Map.of("schemas.enable", false), false);
            return new SinkRecord(
                    "t",
                    0,
                    null,
                    null,
                    null,
                    json.toConnectData("t", quoted(text).getBytes(UTF_8)).value(),
                    offset++);
        }
    }

    private List<RunningTask.DeadLetter> write(String format, String... values) {
        List<SinkRecord> records =
                new ArrayList<>(Stream.of(values).map(this::json).toList());
        return RunningTask.write(
                RunningTask.config(
                        lake,
                        "file.format",
                        format,
                        "partition.by",
                        "",
                        "metadata.columns",
                        "offset",
                        "commit.interval.ms",
                        "600000",
                        "errors.tolerance",
                        "all"),
                records);
    }

    @Test
    void infersTypesAndOneBadRecordSinksNoOther() {
        var refused = write(
                "parquet",
                "{'n':1,'tags':[],'none':null,'empty':{}}",
                "{'n':1.5,'tags':['a',null],'o':{'p':[{'x':1},{'y':true}]}}",
                "{'n':'text'}",
                "{'mixed':[1,'a']}",
                "{'N':2}",
                "{}");
        assertThat(refused).extracting(letter -> letter.record().kafkaOffset()).containsExactly(2L, 3L);
        assertThat(refused.get(1).cause()).hasMessageContainingAll("column mixed", "Avro schema");
        try (DuckDb duck = new DuckDb()) {
            assertThat(duck.lines(
                            "SELECT n, tags, o FROM " + DuckDb.parquet(lake.resolve("t")) + " ORDER BY __kafka_offset"))
                    .containsExactly(
                            "1.0|[]|NULL",
                            "1.5|[a, NULL]|{'p': [{'x': 1, 'y': NULL}, {'x': NULL, 'y': true}]}",
                            "2.0|NULL|NULL",
                            "NULL|NULL|NULL");
        }
    }

    @Test
    void recordsWithOtherFieldsShareTheTablesSchema() {
        RowEncoder encoder = portable();
        SchemaDraft table = new SchemaDraft(null);
        encoder.follow(table, OnConflict.REFUSE);
        encoder.encode(json("{'a':1,'b':'x'}"));
        Schema both = encoder.schema();
        table.merge(both, OnConflict.REFUSE);
        encoder.encode(json("{'refused':1}"));
        assertThat(row(encoder, json("{'b':'y'}"))).hasToString("{a=null, b=y}");
        assertThat(encoder.schema()).isSameAs(both);
        assertThat(row(portable(), json("{}"))).hasToString("{__empty=null}");
        assertThat(row(portable(), json("[1]"))).hasToString("{value=[1]}");
    }

    @Test
    void jsonFilesKeepItAsItIs() throws IOException {
        assertThat(write("json", "{'a':[1,'x',{}]}", "{'a':null}", "7")).isEmpty();
        try (Stream<Path> files = Files.list(lake.resolve("t"))) {
            assertThat(Files.readAllLines(
                            files.filter(Files::isRegularFile).findFirst().orElseThrow()))
                    .containsExactly(
                            quoted("{'a':[1,'x',{}],'__kafka_offset':0}"),
                            quoted("{'a':null,'__kafka_offset':1}"),
                            quoted("{'value':7,'__kafka_offset':2}"));
        }
    }

    @Test
    void aGivenSchemaTypesTheValues() {
        RowEncoder encoder =
                new RowEncoder("t", new RowOptions(FileFormat.AVRO, Types.PORTABLE, Set.of(), true, GIVEN, Part.VALUE));
        assertThat(
                        row(
                                encoder,
                                json(
                                        "{'id':1,'at':'1970-01-01 01:00:00.5+01:00','price':1.1,'any':{'k':[1]},'either':4,'more':0}")))
                .containsAllEntriesOf(
                        Map.of("id", 1L, "price", new BigDecimal("1.10"), "tier", "free", "any", quoted("{'k':[1]}")))
                .containsEntry("at", new Moment(Moment.Kind.INSTANT, 500_000))
                .hasEntrySatisfying("either", either -> assertThat(either).hasToString("{string=null, long=4}"));
        assertThat(row(encoder, json("{'id':'2','tier':null}")))
                .containsEntry("tier", null)
                .containsEntry("id", 2L);
        assertThat(row(encoder, new SinkRecord("t", 0, null, Map.of("id", 3L), null, null, 0)))
                .hasToString("{id=3, __deleted=true}");
        assertThatThrownBy(() -> encoder.encode(json("{'id':1.5}")))
                .hasMessageContainingAll("column id", "'1.5'", "int32");
        assertThatThrownBy(() -> encoder.encode(json("{}"))).hasMessageContainingAll("column id", "missing");
        assertThatThrownBy(() -> encoder.encode(json("{'id':1,'price':1.005}"))).hasMessageContaining("never rounded");
    }

    @Test
    void deepNestingIsRefused() {
        SinkRecord deep = json("[".repeat(70) + "1" + "]".repeat(70));
        assertThatThrownBy(() -> portable().encode(deep)).hasMessageContaining("64 levels");
        assertThatThrownBy(
                        () -> Encoded.encoder(FileFormat.JSON, Types.PORTABLE).encode(deep))
                .hasMessageContaining("64 levels");
    }
}
