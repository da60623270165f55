package io.varve.connector.task;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.RunningTask;
import java.nio.ByteBuffer;
import java.util.Date;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Time;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Structs as Confluent's Protobuf and JSON Schema converters build them. Neither converter is on Maven Central. */
class ConverterShapesTest extends LocalLake {
    private static final String ONE_OF = "io.confluent.connect.json.OneOf";
    private static final Schema CARD = SchemaBuilder.struct()
            .name("Credit card")
            .optional()
            .field("last4", Schema.OPTIONAL_STRING_SCHEMA)
            .build();

    private long offset;

    private void land(Struct... values) {
        for (Struct value : values) {
            SinkRecord record = new SinkRecord("clicks", 0, null, null, value.schema(), value, offset++);
            assertThat(RunningTask.write(config("partition.by", ""), List.of(record)))
                    .isEmpty();
        }
    }

    private static Schema tagged(SchemaBuilder type, int tag) {
        return type.optional()
                .parameter("io.confluent.connect.protobuf.Tag", Integer.toString(tag))
                .build();
    }

    @Test
    void aProtobufMessageLandsWithItsOneofWrappersAndTimes() {
        Schema payment = SchemaBuilder.struct()
                .name("io.confluent.connect.protobuf.Union.payment")
                .optional()
                .field("iban", tagged(SchemaBuilder.string(), 1))
                .field("points", tagged(SchemaBuilder.int64(), 2))
                .build();
        Schema wrapper =
                tagged(SchemaBuilder.struct().name("Int32Value").field("value", tagged(SchemaBuilder.int32(), 1)), 3);
        Schema duration = tagged(
                SchemaBuilder.struct()
                        .name("Duration")
                        .field("seconds", tagged(SchemaBuilder.int64(), 1))
                        .field("nanos", tagged(SchemaBuilder.int32(), 2)),
                4);
        SchemaBuilder state = SchemaBuilder.string()
                .name("State")
                .parameter("io.confluent.connect.protobuf.Enum", "State")
                .parameter("io.confluent.connect.protobuf.Enum.PAID", "0");
        SchemaBuilder labels = SchemaBuilder.map(tagged(SchemaBuilder.string(), 1), tagged(SchemaBuilder.int32(), 2));
        Schema order = SchemaBuilder.struct()
                .name("Order")
                .field("payment_0", payment)
                .field("wrapped", wrapper)
                .field("took", duration)
                .field("unwrapped", tagged(SchemaBuilder.int32(), 5))
                .field("placed", tagged(Timestamp.builder(), 6))
                .field("day", tagged(org.apache.kafka.connect.data.Date.builder(), 7))
                .field("opens", tagged(Time.builder(), 8))
                .field("state", tagged(state, 9))
                .field("labels", tagged(labels, 10))
                .field("raw", tagged(SchemaBuilder.bytes(), 11))
                .build();

        land(
                new Struct(order)
                        .put("payment_0", new Struct(payment).put("points", 7L))
                        .put("wrapped", new Struct(wrapper).put("value", 0))
                        .put("took", new Struct(duration).put("seconds", 2L).put("nanos", 5))
                        .put("unwrapped", 0)
                        .put("placed", new Date(1500))
                        .put("day", new Date(86_400_000))
                        .put("opens", new Date(3_600_000))
                        .put("state", "PAID")
                        .put("labels", Map.of("a", 1))
                        .put("raw", ByteBuffer.wrap(new byte[] {10})),
                new Struct(order).put("payment_0", new Struct(payment).put("iban", "DE1")));

        assertThat(select(
                        "concat_ws(' ', payment_0.iban, payment_0.points, wrapped.value, took.nanos, unwrapped,"
                                + " epoch_ms(placed), day, opens, state, labels['a'], hex(raw))",
                        "ORDER BY __kafka_offset"))
                .containsExactly("7 0 5 0 1500 1970-01-02 01:00:00.000000 PAID 1 0A", "DE1");
    }

    private static SchemaBuilder oneOf(String prefix) {
        return SchemaBuilder.struct()
                .name(ONE_OF)
                .field(prefix + 0, Schema.OPTIONAL_STRING_SCHEMA)
                .field(prefix + 1, Schema.OPTIONAL_INT64_SCHEMA)
                .field(prefix + 2, CARD)
                .field(prefix + 3, Schema.OPTIONAL_INT32_SCHEMA);
    }

    private static Struct event(Schema union, int branch, Object value) {
        Schema event = SchemaBuilder.struct().field("pay", union).build();
        return new Struct(event).put("pay", new Struct(union).put(union.fields().get(branch), value));
    }

    @ParameterizedTest
    @ValueSource(strings = {ONE_OF + ".field.", "connect_union_field_"})
    void theBranchesOfAOneOfAreNamedByTitleOrType(String prefix) {
        Schema union = oneOf(prefix).build();
        land(event(union, 0, "cash"), event(union, 2, new Struct(CARD).put("last4", "4242")), event(union, 3, 9));

        assertThat(select(
                        "concat_ws(' ', pay.string, pay.integer, pay.Credit_card.last4, pay.integer_2)",
                        "ORDER BY __kafka_offset"))
                .containsExactly("cash", "4242", "9");
    }

    @Test
    void aTableThatHasTheNumberedNamesKeepsThem() {
        // With a further field the struct is no oneOf, so its columns get the names that earlier releases gave them.
        Schema numbered = oneOf(ONE_OF + ".field.")
                .field("other", Schema.OPTIONAL_STRING_SCHEMA)
                .build();
        Schema union = oneOf(ONE_OF + ".field.").build();
        land(event(numbered, 0, "old"), event(union, 0, "new"), event(union, 0, "newer"));

        assertThat(select("pay.\"" + ONE_OF + ".field.0\"", "ORDER BY __kafka_offset"))
                .containsExactly("old", "new", "newer");
        assertThat(select("DISTINCT typeof(pay)", ""))
                .singleElement()
                .asString()
                .doesNotContain("Credit_card");
    }

    @Test
    void aPropertyThatIsNotRequiredNeedsAnOptionalSchema() {
        Schema required =
                SchemaBuilder.struct().field("note", Schema.STRING_SCHEMA).build();
        Schema optional = SchemaBuilder.struct()
                .field("note", Schema.OPTIONAL_STRING_SCHEMA)
                .build();
        SinkRecord lacking = new SinkRecord("clicks", 0, null, null, required, new Struct(required), offset++);

        assertThat(RunningTask.write(
                        config(
                                "partition.by",
                                "",
                                "errors.tolerance",
                                "all",
                                "errors.deadletterqueue.topic.name",
                                "dead"),
                        List.of(lacking)))
                .singleElement()
                .satisfies(letter -> assertThat(letter.cause()).hasMessageContaining("note"));
        land(new Struct(optional));
        assertThat(select("note IS NULL", "")).containsExactly("true");
    }
}
