package io.varve.converter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.converter.avro.read.AvroStruct;
import io.varve.converter.struct.LazyStruct;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.apache.kafka.connect.data.ConnectSchema;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.json.JsonConverter;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.transforms.Cast;
import org.apache.kafka.connect.transforms.HoistField;
import org.apache.kafka.connect.transforms.InsertField;
import org.apache.kafka.connect.transforms.MaskField;
import org.apache.kafka.connect.transforms.ReplaceField;
import org.apache.kafka.connect.transforms.Transformation;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class AvroStructTest {
    private static final Schema INNER =
            SchemaBuilder.struct().name("Inner").field("n", Schema.INT32_SCHEMA).build();
    private static final Schema OUTER = SchemaBuilder.struct()
            .name("Outer")
            .field("small", Schema.INT8_SCHEMA)
            .field(
                    "text",
                    SchemaBuilder.string().optional().defaultValue("none").build())
            .field("bytes", Schema.BYTES_SCHEMA)
            .field("at", Timestamp.SCHEMA)
            .field("inner", INNER)
            .field("list", SchemaBuilder.array(INNER).build())
            .field(
                    "map",
                    SchemaBuilder.map(Schema.STRING_SCHEMA, Schema.INT64_SCHEMA).build())
            .build();

    @AutoClose
    private static final ConverterFixture FIXTURE = new ConverterFixture();

    private static final AvroConverter LAZY = FIXTURE.converter();
    private static final AvroConverter EAGER = FIXTURE.converter("lazy.structs", "false");
    private static final byte[] RECORD = LAZY.fromConnectData(
            "t",
            OUTER,
            new Struct(OUTER)
                    .put("small", (byte) 7)
                    .put("bytes", new byte[] {1, 2})
                    .put("at", new Date(5))
                    .put("inner", new Struct(INNER).put("n", 1))
                    .put("list", List.of(new Struct(INNER).put("n", 2)))
                    .put("map", Map.of("k", 3L)));

    private final AvroStruct lazy = (AvroStruct) LAZY.toConnectData("t", RECORD).value();
    private final Struct eager = (Struct) EAGER.toConnectData("t", RECORD).value();

    @Test
    void coversThisKafkasStruct() {
        assertThat(LazyStruct.SUPPORTED).isTrue();
        assertThat(ConnectSchema.schemaType(AvroStruct.class)).isEqualTo(Schema.Type.STRUCT);
    }

    @Test
    void gettersAndTheirErrorsAreAStructs() {
        for (Struct struct : List.of(eager, lazy)) {
            assertThat(struct.getInt8("small")).isEqualTo((byte) 7);
            assertThat(struct.getBytes("bytes")).containsExactly(1, 2);
            assertThat(struct.get("text")).isEqualTo("none");
            assertThat(struct.getString("text")).isNull();
            assertThat(struct.getWithoutDefault("text")).isNull();
            assertThat(struct.get("list")).isSameAs(struct.getArray("list"));
            assertThatThrownBy(() -> struct.get("nope")).hasMessage("nope is not a valid field name");
            assertThatThrownBy(() -> struct.getInt32("small")).hasMessage("Field 'small' is not of type INT32");
            assertThatThrownBy(() -> struct.put("small", "7")).isInstanceOf(DataException.class);
            struct.getArray("list").add("no struct");
            assertThatThrownBy(struct::validate).isInstanceOf(DataException.class);
        }
    }

    static Stream<Consumer<Struct>> changes() {
        return Stream.of(
                struct -> struct.put("text", "new"),
                struct -> struct.put("text", "new").put("text", null).put("small", (byte) 8),
                struct -> struct.getBytes("bytes")[0] = 9,
                struct -> ((ByteBuffer) struct.get("bytes")).get(),
                struct -> ((Date) struct.get("at")).setTime(6),
                struct -> struct.getStruct("inner").put("n", 9),
                struct -> struct.getArray("list").clear(),
                struct -> struct.<Struct>getArray("list").get(0).put("n", 9),
                struct -> struct.getMap("map").put("k", 9L));
    }

    @ParameterizedTest
    @MethodSource("changes")
    void everyChangeShowsAndEndsTheUseOfTheBytes(Consumer<Struct> change) {
        assertThat(lazy).isEqualTo(eager);
        assertThat(lazy.isUnmodified()).isTrue();

        change.accept(lazy);
        assertThat(lazy).isNotEqualTo(eager);
        change.accept(eager);

        assertThat(lazy.isUnmodified()).isFalse();
        assertThat(lazy).isEqualTo(eager).hasSameHashCodeAs(eager);
        assertThat(LAZY.fromConnectData("u", lazy.schema(), lazy))
                .isEqualTo(LAZY.fromConnectData("u", eager.schema(), eager));
    }

    static Stream<Arguments> stockTransforms() {
        return Stream.of(
                Arguments.of(new Cast.Value<>(), Map.of("spec", "small:string")),
                Arguments.of(new HoistField.Value<>(), Map.of("field", "all")),
                Arguments.of(new InsertField.Value<>(), Map.of("topic.field", "topic")),
                Arguments.of(new MaskField.Value<>(), Map.of("fields", "at")),
                Arguments.of(new ReplaceField.Value<>(), Map.of("exclude", "map", "renames", "inner:in")));
    }

    @ParameterizedTest
    @MethodSource("stockTransforms")
    void stockTransformsAndConvertersSeeNoDifference(Transformation<SinkRecord> transform, Map<String, ?> settings) {
        transform.configure(settings);
        assertThat(json(transform, lazy)).isEqualTo(json(transform, eager)).contains("\"n\":2");
    }

    private static String json(Transformation<SinkRecord> transform, Struct value) {
        SinkRecord record = transform.apply(new SinkRecord("t", 0, null, null, value.schema(), value, 0));
        try (JsonConverter json = new JsonConverter()) {
            json.configure(Map.of(), false);
            return new String(json.fromConnectData("t", record.valueSchema(), record.value()), StandardCharsets.UTF_8);
        }
    }
}
