package io.varve.connector.row;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.RunningTask;
import io.varve.testkit.DuckDb;
import io.varve.testkit.RandomAvro;
import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericData;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a plain Avro producer sends keeps its meaning through the converter and the sink, as DuckDB reads it. */
class AvroTypesTest {
    private static final String UUID = "00112233-4455-6677-8899-aabbccddeeff";
    private static final Schema TYPES = new Schema.Parser().parse("""
            {'type':'record','name':'T','fields':[
             {'name':'date','type':{'type':'int','logicalType':'date'}},
             {'name':'time_ms','type':{'type':'int','logicalType':'time-millis'}},
             {'name':'time_us','type':{'type':'long','logicalType':'time-micros'}},
             {'name':'utc_ms','type':{'type':'long','logicalType':'timestamp-millis'}},
             {'name':'utc_us','type':{'type':'long','logicalType':'timestamp-micros'}},
             {'name':'utc_ns','type':{'type':'long','logicalType':'timestamp-nanos'}},
             {'name':'local_ms','type':{'type':'long','logicalType':'local-timestamp-millis'}},
             {'name':'local_us','type':{'type':'long','logicalType':'local-timestamp-micros'}},
             {'name':'local_ns','type':{'type':'long','logicalType':'local-timestamp-nanos'}},
             {'name':'uuid','type':{'type':'fixed','name':'U','size':16,'logicalType':'uuid'}},
             {'name':'duration','type':{'type':'fixed','name':'D','size':12,'logicalType':'duration'}},
             {'name':'price','type':{'type':'fixed','name':'P','size':2,'logicalType':'decimal','precision':4,'scale':2}},
             {'name':'wide','type':{'type':'bytes','logicalType':'decimal','precision':64,'scale':0}},
             {'name':'big','type':{'type':'bytes','logicalType':'big-decimal'}},
             {'name':'suit','type':{'type':'enum','name':'S','symbols':['RED','BLACK']}},
             {'name':'either','type':['int','string']},
             {'name':'pairs','type':{'type':'array','items':{'type':'record','name':'io.confluent.connect.avro.MapEntry',
              'fields':[{'name':'key','type':'int'},{'name':'value','type':'string'}]}}}]}""".replace('\'', '"'));

    @Test
    void aFieldOfTypeNullHasNoColumnAndKeepsItsTypeOnTheWayBack(@TempDir Path lake) {
        var nulls = new org.apache.avro.Schema.Parser().parse("""
                {'type':'record','name':'N','fields':[{'name':'a','type':'int'},{'name':'none','type':'null'},
                 {'name':'one','type':['null']},{'name':'list','type':{'type':'array','items':'null'}},
                 {'name':'b','type':'string'}]}""".replace('\'', '"'));
        var value = new GenericData.Record(nulls);
        value.put("a", 7);
        value.put("list", Collections.nCopies(2, null));
        value.put("b", "x");
        try (AvroTrip avro = new AvroTrip();
                DuckDb duck = new DuckDb()) {
            byte[] message = RandomAvro.write(avro.registry.register("t-value", nulls), nulls, value, false);
            SchemaAndValue read = avro.values.toConnectData("t", message);
            SinkRecord record = new SinkRecord("t", 0, null, null, read.schema(), read.value(), 0);
            SinkRecord again = avro.send("copy", new SinkRecord("t", 0, null, null, read.schema(), read.value(), 1));
            assertThat(RunningTask.write(
                            RunningTask.config(lake, "partition.by", "", "metadata.columns", ""),
                            List.of(record, again)))
                    .isEmpty();

            assertThat(duck.lines("SELECT * FROM " + DuckDb.parquet(lake.resolve("t"))))
                    .containsExactly("7|[NULL, NULL]|x", "7|[NULL, NULL]|x");
        }
    }

    @Test
    void everyTypeKeepsItsMeaning(@TempDir Path lake) {
        try (AvroTrip avro = new AvroTrip();
                DuckDb duck = new DuckDb()) {
            byte[] message = RandomAvro.write(avro.registry.register("t-value", TYPES), TYPES, value(), false);
            SchemaAndValue read = avro.values.toConnectData("t", message);
            SinkRecord record = new SinkRecord("t", 0, null, null, read.schema(), read.value(), 0);
            assertThat(RunningTask.write(
                            RunningTask.config(lake, "partition.by", "", "metadata.columns", ""), List.of(record)))
                    .isEmpty();

            assertThat(duck.lines("SELECT * FROM " + DuckDb.parquet(lake.resolve("t")))
                            .get(0)
                            .split("\\|"))
                    .containsExactly(
                            "1970-01-02",
                            "00:00:00.001000",
                            "00:00:00.000001",
                            "1970-01-01 00:00:01+00",
                            "1970-01-01 00:00:00.001+00",
                            "1970-01-01 00:00:00.000001+00",
                            "1970-01-01 00:00:01",
                            "1970-01-01 00:00:00.001",
                            "1970-01-01 00:00:00.000001",
                            UUID,
                            "{'months': 1, 'days': 2, 'millis': 4294967295}",
                            "-0.01",
                            "1" + "0".repeat(60),
                            "0.05",
                            "BLACK",
                            "{'int': NULL, 'string': x}",
                            "{7=a}");
            assertThat(duck.lines("SELECT typeof(uuid) FROM " + DuckDb.parquet(lake.resolve("t"))))
                    .containsExactly("VARCHAR");
        }
    }

    private static GenericData.Record value() {
        GenericData.Record value = new GenericData.Record(TYPES);
        value.put("date", 1);
        value.put("time_ms", 1);
        value.put("time_us", 1L);
        List.of("utc_ms", "utc_us", "utc_ns", "local_ms", "local_us", "local_ns")
                .forEach(name -> value.put(name, 1000L));
        Map.of("uuid", UUID.replace("-", ""), "duration", "0100000002000000ffffffff", "price", "ffff")
                .forEach((name, hex) -> value.put(
                        name, new GenericData.Fixed(type(name), HexFormat.of().parseHex(hex))));
        value.put("wide", ByteBuffer.wrap(BigInteger.TEN.pow(60).toByteArray()));
        value.put("big", ByteBuffer.wrap(new byte[] {2, 5, 4}));
        value.put("suit", new GenericData.EnumSymbol(type("suit"), "BLACK"));
        value.put("either", "x");
        GenericData.Record pair = new GenericData.Record(type("pairs").getElementType());
        pair.put("key", 7);
        pair.put("value", "a");
        value.put("pairs", List.of(pair));
        return value;
    }

    private static Schema type(String field) {
        return TYPES.getField(field).schema();
    }
}
