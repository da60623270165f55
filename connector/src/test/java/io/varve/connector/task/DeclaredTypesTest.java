package io.varve.connector.task;

import static io.varve.connector.task.Records.CLICKS;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.RunningTask;
import io.varve.connector.config.Configs;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** {@code column.types} through the real task. The conversions themselves are in {@code ColumnTypesTest}. */
class DeclaredTypesTest extends JsonLake {
    private static final Schema NUMERIC = SchemaBuilder.struct()
            .name("io.debezium.data.VariableScaleDecimal")
            .field("scale", Schema.INT32_SCHEMA)
            .field("value", Schema.BYTES_SCHEMA)
            .build();
    private static final Schema LINE =
            SchemaBuilder.struct().field("price", NUMERIC).build();
    private static final Schema ORDER = SchemaBuilder.struct()
            .field("id", Schema.INT32_SCHEMA)
            .field("price", NUMERIC)
            .field("ts", Schema.INT32_SCHEMA)
            .field("line", LINE)
            .field("lines", SchemaBuilder.array(LINE).build())
            .build();

    private static Struct order(String price) {
        BigDecimal number = new BigDecimal(price);
        Struct numeric = new Struct(NUMERIC)
                .put("scale", number.scale())
                .put("value", number.unscaledValue().toByteArray());
        Struct line = new Struct(LINE).put("price", numeric);
        return new Struct(ORDER)
                .put("id", 1)
                .put("price", numeric)
                .put("ts", 1798203900)
                .put("line", line)
                .put("lines", List.of(line));
    }

    @ParameterizedTest
    @MethodSource("io.varve.connector.task.RescueTest#formats")
    void jsonGetsTheDeclaredTypesAndTheRestIsInferred(String format) {
        var config = flat(
                "table.format",
                format,
                "tables.clicks.column.types",
                "ts:timestamp(seconds), total:decimal(38,2), props:json, o.ratio:double, items.qty:int");
        land(
                config,
                "{'ts':1798203900.25,'total':1.5,'props':{'a':[1,'x']},'o':{'ratio':1,'n':1},'items':[{'qty':'2'}]}");
        assertThat(write(config, "{'total':1.005}", "{'ts':'2026-12-25T14:05:00+01:00','props':'x','o':{'Ratio':0.5}}"))
                .singleElement()
                .asString()
                .contains("column total", "decimal(38,2,round)");
        assertThat(rows("epoch_ms(ts), total, props, o.ratio, o.n, items[1].qty"))
                .containsExactly("1798203900250|1.50|{'a':[1,'x']}|1.0|1|2", "1798203900000|NULL|'x'|0.5|NULL|NULL");
        assertThat(select("DISTINCT typeof(ts), typeof(total), typeof(items[1].qty)", ""))
                .containsExactly("TIMESTAMP WITH TIME ZONE|DECIMAL(38,2)|INTEGER");
    }

    @Test
    void postgresNumbersCompareAsNumbers() {
        String types = "price:decimal(38,2), line:json, lines.price:double, ts:timestamp(seconds), typo:int";
        land(flat("column.types", types, "partition.by", "dt=date(ts)"), order("98.75"), order("250"));
        assertThat(select("max(price), max(lines[1].price), max(line), max(dt)", ""))
                .containsExactly("250.00|250.0|{\"price\":98.75}|2026-12-25");
    }

    @Test
    void directoriesSeeTheTypesAndMisfitsAreRescued() {
        land(
                flat(
                        "table.format", "delta",
                        "column.types", "ts:timestamp(seconds), shop:int",
                        "partition.by", "shop, dt=date(ts)",
                        "on.schema.conflict", "rescue"),
                "{'ts':1798203900,'shop':'007'}",
                "{'ts':1798203900000,'shop':7.0}");
        assertThat(filesEndingIn(".parquet"))
                .map(file -> file.substring(0, file.lastIndexOf('/')))
                .containsExactly("clicks/shop=7/dt=2026-12-25", "clicks/shop=7/dt=__HIVE_DEFAULT_PARTITION__");
        assertThat(rows("epoch_ms(ts), __rescued")).containsExactly("1798203900000|NULL", "NULL|{'ts':1798203900000}");
    }

    @Test
    void validationNamesTheKeyAndTheMistake() {
        assertThat(Configs.faults(flat("tables.clicks.column.types", "ts:timestamp(hours)")))
                .hasEntrySatisfying(
                        "tables.clicks.column.types", fault -> assertThat(fault).contains("no option 'hours'"));
        assertThat(Configs.faults(flat("column.types", "n:int", "file.format", "bytes")))
                .containsOnlyKeys("column.types");
    }

    @Test
    void aTypeThatIsDeclaredLaterGoesOnInANewColumn() {
        land(flat(), "{'price':'98.75'}");
        assertThat(write(flat("column.types", "price:decimal(9,2)"), "{'price':'1'}"))
                .singleElement()
                .asString()
                .contains("Column 'price' is string", "new-column");
        land(flat("column.types", "price:decimal(9,2)", "on.schema.conflict", "new-column"), "{'price':'250'}");
        land(flat("column.types", "price:date", "on.schema.conflict", "rescue"), "{'price':'20261225'}");
        assertThat(rows("price, price__2, __rescued"))
                .containsExactly("98.75|NULL|NULL", "NULL|250.00|NULL", "NULL|NULL|{'price':'20261225'}");
    }

    @Test
    void tombstonesAndGivenSchemasGetTheTypesToo() {
        String schema = "{'type':'record','name':'E','fields':[{'name':'id','type':'long'}]}".replace('\'', '"');
        var config = flat("column.types", "id:string", "on.tombstone", "write", "file.schema", schema);
        land(config, "{'id':1}");
        var tombstone = new SinkRecord(CLICKS.topic(), 0, null, Map.of("id", 1L), null, null, 1);
        assertThat(RunningTask.write(config, List.of(tombstone))).isEmpty();
        assertThat(rows("id, typeof(id), __deleted")).containsExactly("1|VARCHAR|false", "1|VARCHAR|true");
    }

    @Test
    void jsonFilesHoldTheConvertedValues() throws IOException {
        land(
                flat("column.types", "ts:timestamp(seconds)", "file.format", "json", "on.schema.conflict", "rescue"),
                "{'ts':1798203900,'l':[1,'a']}",
                "{'ts':'soon'}");
        assertThat(Files.readAllLines(lake.resolve(filesEndingIn(".json").stream()
                        .filter(file -> !file.contains("/_"))
                        .findFirst()
                        .orElseThrow())))
                .map(line -> line.replace('"', '\''))
                .containsExactly(
                        "{'ts':'2026-12-25T13:05:00Z','l':[1,'a'],'__kafka_offset':0}",
                        "{'ts':null,'__kafka_offset':1,'__rescued':'{\\'ts\\':\\'soon\\'}'}");
    }
}
