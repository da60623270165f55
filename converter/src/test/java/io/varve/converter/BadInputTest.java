package io.varve.converter;

import static io.varve.converter.ConverterFixture.avro;
import static io.varve.converter.ConverterFixture.holding;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.converter.avro.read.AvroStruct;
import java.math.BigDecimal;
import java.util.Date;
import java.util.HexFormat;
import java.util.Map;
import org.apache.avro.Schema;
import org.apache.kafka.common.config.ConfigException;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BadInputTest {
    @AutoClose
    private static final ConverterFixture FIXTURE = new ConverterFixture();

    private final AvroConverter converter = FIXTURE.converter();

    @ParameterizedTest
    @CsvSource({
        "'', empty",
        "7b2261223a317d, 'magic byte 0x7b, so a schema registry''s serializer did not write it (it looks like JSON)'",
        "000000, cut off inside its schema id",
        "00ffffffff00, negative",
        "0000bc614e00, unknown schema id 12345678",
        "010102030405060708090a0b0c0d0e0f1000, unknown schema id 01020304-0506-0708-090a-0b0c0d0e0f10"
    })
    void aWrongFrame(String hex, String cause) {
        assertRefused(HexFormat.of().parseHex(hex), cause);
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            quoteCharacter = '"',
            value = {
                "'string' | feffffff0f61 | field f: a length of 2147483647 does not fit",
                "'bytes' | 01 | field f: a length of -1",
                "'string' | 04c328 | field f: a string is not valid UTF-8",
                "'double' | 0000 | cut off",
                "'long' | ffffffffffffffffff7f | more than 64 bits",
                "'int' | ffffffff7f | more than 32 bits",
                "'int' | 0200 | 1 bytes are left over",
                "'boolean' | 02 | neither 0 nor 1",
                "['null','int'] | 0402 | not among its 2 choices",
                "{'type':'int','connect.type':'int8'} | 8002 | 128 is out of range",
                "{'type':'int','logicalType':'time-millis'} | 01 | -1 is out of range",
                "{'type':'bytes','logicalType':'decimal','precision':4} | 00 | a decimal has no bytes",
                "{'type':'array','items':'int'} | feffffff0f00 | an item count of 2147483647",
                "{'type':'map','values':'int'} | ffffffffffffffffff0100 | an item count of",
                "{'type':'array','items':{'type':'record','name':'E','fields':[]}} | feffffff0f00 | hold nothing",
                "{'type':'fixed','name':'F','size':2000000000} | 00 | cut off",
                "'R' | 00 | more than 64 levels"
            })
    void aWrongBody(String type, String hex, String cause) {
        assertRefused(FIXTURE.frame(holding(type), hex), cause);
    }

    @Test
    void trailingBytesCanBeAllowed() {
        var read = FIXTURE.converter("allow.trailing.bytes", "true")
                .toConnectData("t", FIXTURE.frame(holding("'int'"), "020000"));

        assertThat(((AvroStruct) read.value()).fieldEnd(0)).isEqualTo(6);
    }

    @Test
    void sixtyFourLevelsPassAndSixtyFiveDoNot() {
        Schema list = holding("['null','R']");
        assertThat(converter
                        .toConnectData("t", FIXTURE.frame(list, "02".repeat(63) + "00"))
                        .value()
                        .toString())
                .hasSizeGreaterThan(500);
        assertRefused(FIXTURE.frame(list, "02".repeat(64) + "00"), "more than 64 levels");

        String arrays = "{'type':'array','items':".repeat(64) + "'int'" + "}".repeat(64);
        assertThat(converter
                        .toConnectData("t", FIXTURE.frame(avro(arrays), "00"))
                        .value())
                .hasToString("[]");
        assertRefused(FIXTURE.frame(holding(arrays), "00"), "more than 64 levels");
    }

    @Test
    void aShortSchemaThatStandsForAVastOne() {
        String type = "{'type':'record','name':'L0','fields':[]}";
        for (int level = 1; level < 50; level++) {
            type = "{'type':'record','name':'L%d','fields':[{'name':'a','type':%s},{'name':'b','type':'L%d'}]}"
                    .formatted(level, type, level - 1);
        }

        assertRefused(FIXTURE.frame(avro(type), ""), "more than 100000 fields");
    }

    @Test
    void valuesThatDoNotFitTheirSchema() {
        var schema = SchemaBuilder.struct().field("price", Decimal.schema(2)).build();
        assertUnwritable(schema, new Struct(schema), "field price: it is NULL");
        assertUnwritable(schema, new Struct(schema).put("price", new BigDecimal("1.005")), "rounded");
        assertUnwritable(schema, "text", "java.lang.String is not a value of");
        assertUnwritable(schema, new Struct(SchemaBuilder.struct().build()), "other fields");
        assertUnwritable(org.apache.kafka.connect.data.Date.SCHEMA, new Date(1), "time of day");
        assertUnwritable(null, new Date(1), "without a schema");
    }

    @Test
    void wrongSettings() {
        assertThatThrownBy(() -> new AvroConverter().configure(Map.of(), false))
                .isInstanceOf(ConfigException.class)
                .hasMessageContaining("schema.registry.url");
        for (String key : new String[] {"lazy.structs", "value.subject.name.strategy", "value.schema.id.serializer"}) {
            assertThatThrownBy(() -> FIXTURE.converter(key, "com.example.Mine"))
                    .isInstanceOf(ConfigException.class)
                    .hasMessageContaining(key);
        }
        assertThat(ConverterFixture.config(
                                "use.latest.versions", "true", "lazy.structs", "true", "converter.type", "value")
                        .ignoredKeys())
                .containsExactly("use.latest.versions");
    }

    private void assertRefused(byte[] record, String cause) {
        assertThatThrownBy(() -> converter.toConnectData("orders", record))
                .isInstanceOf(DataException.class)
                .hasMessageContainingAll(
                        record.length + "-byte value in topic 'orders'", cause, "errors.log.include.messages");
    }

    private void assertUnwritable(org.apache.kafka.connect.data.Schema schema, Object value, String cause) {
        assertThatThrownBy(() -> converter.fromConnectData("orders", schema, value))
                .isInstanceOf(DataException.class)
                .hasMessageContainingAll("topic 'orders'", cause);
    }
}
