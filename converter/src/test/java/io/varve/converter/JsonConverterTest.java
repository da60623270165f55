package io.varve.converter;

import static io.varve.converter.JsonConverters.comparable;
import static io.varve.converter.JsonConverters.json;
import static io.varve.converter.JsonConverters.ours;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.sink.SinkRecord;
import org.apache.kafka.connect.transforms.Flatten;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

class JsonConverterTest {
    private static final String ORDER = "{'type':'struct','fields':[{'field':'id','type':'int8','default':7},"
            + "{'field':'state','type':'string','optional':true,'default':'new'}]}";

    private final JsonConverter plain = ours(Map.of("schemas.enable", "false"));
    private final JsonConverter typed = ours(Map.of());

    private static byte[] wrapped(String schema, String payload) {
        return json("{'schema':" + schema + ",'payload':" + payload + "}");
    }

    @Test
    void numbersWithNoSchemaKeepTheirValue() {
        String text = "[250000000000000000000,-9223372036854775808,0.1234567890123456789,1E+400,1E-400,0.1,-0.0,"
                + "0.30000000000000004,9007199254740993.0]";
        Object read = plain.toConnectData("t", json(text)).value();

        assertThat(read)
                .isEqualTo(List.of(
                        new BigInteger("250000000000000000000"),
                        Long.MIN_VALUE,
                        new BigDecimal("0.1234567890123456789"),
                        new BigDecimal("1e400"),
                        new BigDecimal("1e-400"),
                        0.1,
                        -0.0,
                        0.1 + 0.2,
                        new BigDecimal("9007199254740993.0")));
        assertThat(plain.fromConnectData("t", null, read)).isEqualTo(json(text));
        assertThat(plain.toConnectData("t", json("[NaN,-Infinity,'NaN',0.10000000000000001]"))
                        .value())
                .isEqualTo(List.of(Double.NaN, Double.NEGATIVE_INFINITY, "NaN", 0.1));
    }

    @Test
    void floatsThatAreNotFiniteAreReadQuotedOrBare() {
        byte[] record = wrapped("{'type':'array','items':{'type':'float'}}", "['NaN','-Infinity',Infinity,NaN,2]");

        assertThat(typed.toConnectData("t", record).value())
                .isEqualTo(List.of(Float.NaN, Float.NEGATIVE_INFINITY, Float.POSITIVE_INFINITY, Float.NaN, 2f));
    }

    @Test
    void nullStaysNullBesideADefaultUnlessAskedOtherwise() {
        byte[] record = wrapped(ORDER, "{'state':null,'unknown':[1]}");
        SchemaAndValue read = typed.toConnectData("t", record);

        assertThat(comparable(read.value())).isEqualTo(Arrays.asList((byte) 7, null));
        assertThat(plain.fromConnectData("t", read.schema(), read.value())).isEqualTo(json("{'id':7,'state':null}"));
        assertThat(comparable(ours(Map.of("replace.null.with.default", "true"))
                        .toConnectData("t", record)
                        .value()))
                .isEqualTo(List.of((byte) 7, "new"));
    }

    @Test
    void aSchemaIsRecognisedHoweverTheRecordIsLaidOut() {
        for (String layout : List.of(
                "{'schema':S,'payload':P}",
                "\uFEFF {\n 'schema' : S ,\n 'payload' : P\n}\n",
                "{'payload':P,'schema':S}",
                "\uFEFF{ 'payload': P, 'schema': S }")) {
            String record = layout.replace("S", ORDER);
            SchemaAndValue first = typed.toConnectData("t", json(record.replace("P", "{'id':1}")));
            typed.toConnectData("t", wrapped("{'type':'string'}", "'between'"));
            SchemaAndValue second = typed.toConnectData("t", json(record.replace("P", "{'state':'b','id':2.0}")));

            assertThat(second.schema()).as(layout).isSameAs(first.schema());
            assertThat(second.value())
                    .isEqualTo(new Struct(first.schema()).put("id", (byte) 2).put("state", "b"));
        }
        assertThat(typed.toConnectData("t", wrapped("null", "5"))).isEqualTo(new SchemaAndValue(null, 5L));
    }

    @Test
    void aGivenSchemaTypesPlainRecords() {
        JsonConverter given = ours(Map.of("schema.content", ORDER.replace('\'', '"')));

        assertThat(comparable(
                        given.toConnectData("t", json("{'id':3,'state':'x'}")).value()))
                .isEqualTo(List.of((byte) 3, "x"));
        assertThatThrownBy(() -> ours(Map.of("schema.content", "{\"type\":\"object\"}")))
                .isInstanceOf(ConfigException.class)
                .hasMessageContainingAll("schema.content", "'object' is not a type");
    }

    @Test
    void headersAndTombstonesAreConverted() {
        try (JsonConverter headers = new JsonConverter()) {
            headers.configure(Map.of("converter.type", "header"));
            byte[] header = headers.fromConnectHeader("t", "h", Schema.INT32_SCHEMA, 4);

            assertThat(headers.toConnectHeader("t", "h", header)).isEqualTo(new SchemaAndValue(Schema.INT32_SCHEMA, 4));
            assertThat(headers.toConnectHeader("t", "h", null)).isEqualTo(SchemaAndValue.NULL);
        }
        assertThat(typed.fromConnectData("t", null, null)).isNull();
        assertThat(plain.toConnectData("t", new byte[0])).isEqualTo(SchemaAndValue.NULL);
    }

    @Test
    void kafkasTransformsTakeWhatItReads() {
        Object value = plain.toConnectData("t", json("{'a':{'b':1.5,'c':[1]}}")).value();
        try (Flatten<SinkRecord> flatten = new Flatten.Value<>()) {
            flatten.configure(Map.of());

            assertThat(flatten.apply(new SinkRecord("t", 0, null, null, null, value, 0))
                            .value())
                    .isEqualTo(Map.of("a.b", 1.5, "a.c", List.of(1L)));
        }
    }

    static Stream<Arguments> badText() {
        return Stream.of(
                Arguments.of(json("{'a':[1,}"), "near byte 9 at /a/1, the text is not valid JSON"),
                Arguments.of(json("{'a':'cut"), "at /a, the text is not valid JSON (it ends too early)"),
                Arguments.of(json("{'password':hunter2}"), "at /password, the text is not valid JSON"),
                Arguments.of(json("{} {}"), "more text follows"),
                Arguments.of("{\"a\":\"café\"}".getBytes(ISO_8859_1), "at byte 9, the text is not UTF-8"),
                Arguments.of(new byte[] {'"', (byte) 0xc0, (byte) 0xaf, '"'}, "at byte 1, the text is not UTF-8"),
                Arguments.of("{}".getBytes(UTF_16LE), "not valid JSON"),
                Arguments.of(new byte[] {0, 0, 0, 0, 1, 2}, "AvroConverter"),
                Arguments.of(json("[".repeat(1_000_000)), "more than 1000 levels"),
                Arguments.of(json("{'n':" + "9".repeat(1_000_000) + "}"), "more than 150000 digits"),
                Arguments.of(json("{'n':0." + "9".repeat(1_000_000) + "}"), "more than 150000 digits"),
                Arguments.of(json("{'n':1e999999999}"), "at /n, the number's exponent"),
                Arguments.of(json("{'n':1e-99999999999999}"), "at /n, the number's exponent"),
                Arguments.of(json("{'" + "k".repeat(60_000) + "':1}"), "a key of more than 50000"));
    }

    @ParameterizedTest(name = "{1}")
    @MethodSource("badText")
    void badTextIsOneBadRecord(byte[] record, String message) {
        assertThatThrownBy(() -> plain.toConnectData("clicks", record))
                .isInstanceOf(DataException.class)
                .hasMessageContainingAll("'clicks'", message)
                .hasMessageNotContainingAny("hunter2", "REDACTED")
                .satisfies(e -> assertThat(e.getMessage()).hasSizeLessThan(1000));
        assertThat(plain.toConnectData("clicks", json("{'a':1}")).value()).isEqualTo(Map.of("a", 1L));
    }

    @Test
    void whatIsJustWithinTheLimitsIsRead() {
        for (String text : List.of("[".repeat(1000) + "]".repeat(1000), "9".repeat(150_000))) {
            assertThat(plain.fromConnectData(
                            "t", null, plain.toConnectData("t", json(text)).value()))
                    .isEqualTo(json(text));
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            ORDER | {'id':300}                  | at /payload/id, the schema asks for a whole number from -128 to 127
            ORDER | {'id':1.5}                  | at /payload/id, the schema asks for a whole number from
            ORDER | {'id':'1'}                  | asks for a whole number, and the payload has a string
            ORDER | {'id':null}                 | set replace.null.with.default=true
            ORDER | {'state':5}                 | at /payload/state, the schema asks for a string
            ORDER | {},'more':1                 | set schemas.enable=false
            {'type':'int64'} | 250000000000000000000 | a whole number from
            {'type':'float'} | 1e39             | too large
            {'type':'bytes'} | 'a b!'           | base64
            {'type':'struct','fields':[{'field':'a','type':'int8'}]} | {} | the field 'a' is missing
            {'type':'struct','fields':[{'field':'a','type':'int'}]}  | {} | in the schema, field a: 'int' is not a type
            {'type':'int8','default':'x'} | 1   | the default does not fit
            {'type':'bytes','name':'org.apache.kafka.connect.data.Decimal'} | 1 | 'scale'
            {'type':'map','keys':{'type':'int8'},'values':{'type':'int8'}} | [[1]] | too few items
            """)
    void aPayloadThatDoesNotFitItsSchemaIsRefused(String schema, String payload, String message) {
        typed.toConnectData("t", wrapped(ORDER, "{}"));

        assertThatThrownBy(() -> typed.toConnectData("t", wrapped(schema.replace("ORDER", ORDER), payload)))
                .isInstanceOf(DataException.class)
                .hasMessageContaining(message);
    }

    @Test
    void aSmallRecordCannotAskForAllTheMemory() {
        String fields = IntStream.range(0, 3000)
                .mapToObj(i -> "{'field':'f" + i + "','type':'int8','optional':true}")
                .collect(Collectors.joining(","));
        byte[] wide = wrapped(
                "{'type':'array','items':{'type':'struct','fields':[" + fields + "]}}",
                "[" + "{},".repeat(200_000) + "{}]");
        byte[] deep = wrapped("{'type':'array','items':".repeat(65) + "{'type':'int8'}" + "}".repeat(65), "[]");

        assertThatThrownBy(() -> typed.toConnectData("t", wide)).hasMessageContaining("more than 4000000 fields");
        assertThatThrownBy(() -> typed.toConnectData("t", deep)).hasMessageContaining("more than 64 levels");
    }

    @Test
    void dataThatDoesNotFitItsSchemaIsNotWritten() {
        Schema list = SchemaBuilder.array(Schema.INT32_SCHEMA).build();
        SchemaBuilder cyclic = SchemaBuilder.struct().optional();
        cyclic.field("next", cyclic);

        assertThatThrownBy(() -> typed.fromConnectData("t", list, List.of(1, "two")))
                .isInstanceOf(DataException.class)
                .hasMessageContainingAll("/payload", "java.lang.String does not fit the type int32");
        assertThatThrownBy(() -> typed.fromConnectData("t", cyclic, null))
                .isInstanceOf(DataException.class)
                .hasMessageContaining("is recursive");
        assertThat(new String(typed.fromConnectData("t", list, List.of(1)), UTF_8))
                .endsWith("\"payload\":[1]}");
    }
}
