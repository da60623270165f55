package io.varve.connector.task;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.RunningTask;
import io.varve.converter.JsonConverter;
import io.varve.smt.UnwrapDebezium;
import io.varve.testkit.Captures;
import io.varve.testkit.DuckDb;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;

/** Captured MongoDB events go through the JSON converter, the transform and the sink, and come out as typed columns. */
class MongoDocumentsTest extends LocalLake {
    @Test
    void fieldsLandWithTheirTypesAndNoDocumentIsRefused() {
        Map<String, String> config = untimed("on.schema.conflict", "rescue", "partition.by", "");

        assertThat(RunningTask.write(config, rows("mongo-full-updates"))).isEmpty();
        assertThat(DUCK.lines("SELECT concat_ws(' ', i64, epoch_ms(\"at\"), hex(bin), ref, nested.a.b.c, dec,"
                        + " typeof(dec), __rescued) FROM " + table("kinds") + " WHERE _id = 1"))
                .containsExactly("9223372036854775807 1709212455123 00FFDEAD 65e0a1b2c3d4e5f6000000ff 1"
                        + " 1234567890123456789012345678.123450000 DECIMAL(38,9)"
                        + " {\"list\":[1,\"two\",null,{\"three\":3.5},[4]]}");
        assertThat(DUCK.lines("SELECT max(price)::DOUBLE, max(size.w), max(tags[3]) FROM " + table("items")))
                .containsExactly("21.0|35|sale");
    }

    private String table(String name) {
        return DuckDb.parquet(lake.resolve(name));
    }

    private static List<SinkRecord> rows(String scenario) {
        try (JsonConverter json = new JsonConverter();
                UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            json.configure(Map.of(), false);
            unwrap.configure(Map.of("document.format", "columns"));
            return Captures.events(scenario).stream()
                    .filter(event -> event.value() != null)
                    .map(event -> {
                        SchemaAndValue key = json.toConnectData("", event.key().getBytes(UTF_8));
                        SchemaAndValue value =
                                json.toConnectData("", event.value().getBytes(UTF_8));
                        return new SinkRecord(
                                event.table(),
                                0,
                                key.schema(),
                                key.value(),
                                value.schema(),
                                value.value(),
                                event.offset(),
                                1_798_160_000_000L,
                                TimestampType.CREATE_TIME);
                    })
                    .map(unwrap::apply)
                    .filter(Objects::nonNull)
                    .toList();
        }
    }
}
