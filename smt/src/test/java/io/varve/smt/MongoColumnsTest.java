package io.varve.smt;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.testkit.CapturedRecords;
import java.math.BigDecimal;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MongoColumnsTest {
    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void eachBsonTypeBecomesAValueOfItsKind(boolean schemas) {
        String scenario = "mongo-full-updates";
        Map<Object, Object> row =
                row((schemas ? CapturedRecords.typed(scenario) : CapturedRecords.schemaless(scenario)).get(6));

        assertThat(row)
                .containsEntry("id", "1")
                .containsEntry("_id", 1L)
                .containsEntry("text", "é 日本語 😀")
                .containsEntry("nothing", null)
                .containsEntry("i64", Long.MAX_VALUE)
                .containsEntry("wholeDbl", 3.0)
                .containsEntry("nan", Double.NaN)
                .containsEntry("dec", new BigDecimal("1234567890123456789012345678.123450"))
                .containsEntry("early", new Date(-1))
                .containsEntry("bin", new byte[] {0, -1, (byte) 0xde, (byte) 0xad})
                .containsEntry("uuid", "0f8fad5b-d9cb-469f-a165-70867728950e")
                .containsEntry("ref", "65e0a1b2c3d4e5f6000000ff")
                .containsEntry("stamp", "{\"$timestamp\": {\"t\": 1700000000, \"i\": 7}}")
                .containsEntry("nested", Map.of("a", Map.of("b", Map.of("c", 1L)), "empty", Map.of()))
                .containsEntry("__op", "r")
                .containsEntry("__unchanged", List.of());
        assertThat(row.get("__document")).asString().startsWith("{\"_id\": 1,");
    }

    @Test
    void aPartialUpdateHasWhatItSetsAndADeleteItsId() {
        List<SinkRecord> records = CapturedRecords.typed("mongo-partial-updates");

        assertThat(row(records.get(4)))
                .containsEntry("_id", 1L)
                .containsEntry("ship", Map.of("floor", 3L, "geo", Map.of("lat", 9.25)))
                .containsEntry("__document", null)
                .containsEntry("__unchanged", List.of("__document"));
        assertThat(row(records.get(6))).doesNotContainKey("lines").containsKey("__patch");
        assertThat(row(records.get(27)))
                .containsEntry("_id", 6L)
                .containsEntry("__deleted", true)
                .containsEntry("__unchanged", List.of());
    }

    @Test
    void aFieldThatIsNamedLikeAColumnOfTheTransformMovesAside() {
        assertThat(row(event("{'id': 5, 'id_': 6, '__OP': 7, 'document': 8}")))
                .containsAllEntriesOf(Map.of("id", "1", "id_", 5L, "id__", 6L, "__OP_", 7L, "document", 8L));
    }

    @Test
    void textThatIsNoDocumentIsABadRecord() {
        for (String after : List.of("[1]", "{'a': ", "{'a': {'$oid': 'x'}}", "{'a':".repeat(100_000))) {
            assertThatThrownBy(() -> row(event(after)))
                    .isInstanceOf(DataException.class)
                    .hasMessageContainingAll("topic t", "document.format=json");
        }
    }

    @Test
    void theKeysOfDebeziumsTransformAreRefusedBesideIt() {
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            assertThatThrownBy(() -> unwrap.configure(Map.of("document.format", "columns", "add.fields", "op")))
                    .isInstanceOf(ConfigException.class)
                    .hasMessageContainingAll("document.format", "add.fields");
        }
    }

    private static SinkRecord event(String after) {
        Map<String, Object> envelope = Map.of("op", "c", "source", Map.of("ord", 1L), "after", after);
        return new SinkRecord("t", 0, null, Map.of("id", "1"), null, envelope, 0);
    }

    private static Map<Object, Object> row(SinkRecord record) {
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of("document.format", " Columns"));
            return new HashMap<>((Map<?, ?>) unwrap.apply(record).value());
        }
    }
}
