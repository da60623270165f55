package io.varve.delta;

import static io.varve.delta.Feeder.decimal;
import static io.varve.delta.Feeder.field;
import static io.varve.delta.Feeder.logical;
import static io.varve.delta.Feeder.schema;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.common.UserException;
import io.varve.delta.log.Action;
import io.varve.delta.log.DeltaJson;
import io.varve.delta.log.Features;
import io.varve.formats.FileDecoder;
import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.formats.RowReader;
import io.varve.row.schema.OnConflict;
import io.varve.row.schema.SchemaMerge;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.io.DecoderFactory;
import org.junit.jupiter.api.Test;

class DeltaSchemaTest extends MemoryDeltaTable {

    @Test
    void aPlainTableAsksNothingOfReaders() {
        new Feeder(open(), "dt=date($timestamp)").feed("dt=2026-12-25", IDS, "{'id':1}");

        assertThat(columns()).containsExactly("id integer", "dt date");
        assertThat(head().protocol()).isEqualTo(Features.initial());
    }

    @Test
    void aLevelTakesThePlaceAndTypeOfItsColumn() {
        Schema row = schema(field("userId", "long"), field("price", decimal(5, 2)), field("note", "string"));
        new Feeder(open(), "userid=userId, price")
                .feed("userid=7/price=1.5", row, "{'userId':7,'price':'\\u0000\\u0096','note':'n'}");

        assertThat(columns()).containsExactly("userid long", "price decimal(5,2)", "note string");
        assertThat(add().get("partitionValues")).hasToString("{\"userid\":\"7\",\"price\":\"1.50\"}");
    }

    @Test
    void whatDeltaCannotHoldIsRefusedBeforehand() {
        Feeder feeder = new Feeder(open(), "dt=date($timestamp)");
        feeder.feed("dt=2026-12-25", IDS, "{'id':1}");
        Schema current = feeder.table().state().orElseThrow().schema();

        Map.of(
                        field("id", "long"), "delta.type.widening=true",
                        field("t", logical("long", "time-micros")), "file.types=portable",
                        field("d", decimal(39, 0)), "38 digits",
                        field("u", "['int','string']"), "several types",
                        field("DT", "string"), "partition column")
                .forEach((field, message) -> assertThatExceptionOfType(UserException.class)
                        .isThrownBy(() -> feeder.table().checkSchema(current, merge(current, schema(field))))
                        .withMessageContaining(message));
    }

    @Test
    void aColumnThatIsInNoFileYetMayStillChange() {
        Feeder feeder = new Feeder(open(), "");
        Schema unwritten = merge(null, IDS);
        Schema wider = merge(unwritten, schema(field("id", "long")));
        feeder.table().checkSchema(unwritten, wider);
        feeder.feed("", schema(field("id", "long")), "{'id':1}");

        assertThat(columns()).containsExactly("id long");
    }

    @Test
    void aFileThatLeftOutAnUntypedListIsReadOnceTheListHasAType() throws IOException {
        Feeder feeder = new Feeder(open(), "");
        String list = "['null',{'type':'array','items':'%s'}]";
        Schema untyped = schema(field("l", list.formatted("null")), field("id", "int"));
        feeder.feed("", untyped, "{'l':{'array':[null]},'id':7}");
        String path = feeder.table().snapshot("").files().get(0).path();
        Schema typed =
                feeder.feed("", schema(field("l", list.formatted("string")))).schema();

        try (RowReader rows =
                FileDecoder.of(FileOptions.of(FileFormat.PARQUET), typed).open(store.open(path), path)) {
            assertThat(rows.next()).isTrue();
            Object row = new GenericDatumReader<>(rows.schema(), typed)
                    .read(null, DecoderFactory.get().binaryDecoder(rows.bytes(), rows.offset(), rows.length(), null));
            assertThat(row).hasToString("{\"l\": null, \"id\": 7}");
        }
    }

    @Test
    void wideningIsRecordedWhereItHappened() {
        Feeder feeder = new Feeder(open(store, Map.of("delta.type.widening", " TRUE ")), "");
        feeder.feed("", schema(field("ids", "{'type':'array','items':'int'}")), "{'ids':[1]}");
        feeder.feed("", schema(field("ids", "{'type':'array','items':'long'}")), "{'ids':[2]}");

        assertThat(head().schema().findValue("delta.typeChanges"))
                .hasToString("[{\"fromType\":\"integer\",\"toType\":\"long\",\"fieldPath\":\"element\"}]");
        assertThat(DeltaJson.strings(head().protocol().get("readerFeatures"))).containsExactly("typeWidening");
    }

    @Test
    void boundsAreNeverTooTight() {
        Schema row = schema(
                field("f", "float"),
                field("s", "string"),
                field("at", logical("long", "timestamp-micros")),
                field("forever", logical("int", "date")));
        String text = "a".repeat(40);
        new Feeder(open(), "").feed("", row, "{'f':0.1,'s':'" + text + "','at':-1,'forever':2147483647}");

        JsonNode stats = DeltaJson.parse(add().get("stats").asText(), "stats");
        assertThat(stats.at("/maxValues/f").asDouble()).isEqualTo(0.1f);
        assertThat(stats.at("/minValues/s").asText()).hasSize(32).isLessThan(text);
        assertThat(stats.at("/maxValues/s").asText()).hasSize(32).isGreaterThan(text);
        assertThat(stats.at("/minValues/at").asText()).isEqualTo("1969-12-31T23:59:59.999Z");
        assertThat(stats.at("/maxValues/at").asText()).isEqualTo("1970-01-01T00:00:00.000Z");
        assertThat(stats.findValues("forever")).hasToString("[0]");
    }

    private static Schema merge(Schema table, Schema row) {
        return SchemaMerge.merge(table, row, OnConflict.REFUSE);
    }

    private JsonNode add() {
        return lastEntry().all(Action.ADD).get(0).body();
    }

    private List<String> columns() {
        List<String> columns = new ArrayList<>();
        head().schema()
                .get("fields")
                .forEach(f ->
                        columns.add(f.get("name").asText() + " " + f.get("type").asText()));
        return columns;
    }
}
