package io.varve.converter;

import static io.varve.converter.ConverterFixture.avro;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Date;
import java.util.ServiceLoader;
import org.apache.kafka.common.header.Headers;
import org.apache.kafka.common.header.internals.RecordHeaders;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaAndValue;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.errors.DataException;
import org.apache.kafka.connect.storage.Converter;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Ids, headers, subjects and the choice of the schema to write. */
class WireTest {
    private static final Schema ORDER = SchemaBuilder.struct()
            .name("Order")
            .field("id", Schema.INT32_SCHEMA)
            .field("state", Schema.STRING_SCHEMA)
            .field("at", Timestamp.SCHEMA)
            .build();
    private static final Struct AN_ORDER =
            new Struct(ORDER).put("id", 1).put("state", "OPEN").put("at", new Date(2));

    @AutoClose
    private final ConverterFixture fixture = new ConverterFixture();

    private final AvroConverter converter = fixture.converter();

    @Test
    void nullStaysNull() {
        assertThat(converter.toConnectData("t", null)).isSameAs(SchemaAndValue.NULL);
        assertThat(converter.fromConnectData("t", ORDER, null)).isNull();
    }

    @Test
    void topLevelBytesHaveNoLength() {
        byte[] record = converter.fromConnectData("t", Schema.BYTES_SCHEMA, new byte[] {7, 8});

        assertThat(record).containsExactly(0, 0, 0, 0, 1, 7, 8);
        assertThat(converter.toConnectData("t", record).value()).isEqualTo(ByteBuffer.wrap(new byte[] {7, 8}));
    }

    @Test
    void anIdInAHeader() {
        Headers headers = new RecordHeaders().add("__value_schema_id", new byte[] {0, 0, 0, 0, 99});
        byte[] body = fixture.converter(
                        "value.schema.id.serializer",
                        "io.confluent.kafka.serializers.schema.id.HeaderSchemaIdSerializer")
                .fromConnectData("t", headers, Schema.STRING_SCHEMA, "a");
        byte[] guid = headers.lastHeader("__value_schema_id").value();

        assertThat(body).containsExactly(2, 'a');
        assertThat(headers).hasSize(1);
        assertThat(guid).hasSize(17).startsWith(1);
        assertThat(converter.toConnectData("t", headers, body).value()).isEqualTo("a");
        assertThat(converter
                        .toConnectData(
                                "t", ByteBuffer.allocate(19).put(guid).put(body).array())
                        .value())
                .isEqualTo("a");
        headers.add("__value_schema_id", new byte[] {0, 0, 0, 0, 1});
        assertThat(converter.toConnectData("t", headers, body).value()).isEqualTo("a");
    }

    @Test
    void aStaleHeaderIsRemovedOrCanBeIgnored() {
        Headers headers = new RecordHeaders().add("__value_schema_id", new byte[] {0, 0, 0, 0, 99});
        AvroConverter prefixOnly = fixture.converter("value.schema.id.deserializer", "PrefixSchemaIdDeserializer");

        assertThat(prefixOnly
                        .toConnectData("t", headers, fixture.write(avro("'int'"), 4))
                        .value())
                .isEqualTo(4);
        converter.fromConnectData("t", headers, Schema.STRING_SCHEMA, "a");
        assertThat(headers).isEmpty();
    }

    @Test
    void theVersionIsThatOfTheTopicsSubject() {
        AvroConverter keys = new AvroConverter();
        keys.configure(ConverterFixture.settings(fixture.registry.url(), "schemas.cache.config", "1"), true);
        fixture.registry.register("t-key", avro("'int'"));
        byte[] key = keys.fromConnectData("t", Schema.STRING_SCHEMA, "a");

        for (int round = 0; round < 2; round++) {
            assertThat(keys.toConnectData("t", key).schema().version()).isEqualTo(2);
            assertThat(keys.toConnectData("mirrored", key).schema().version()).isNull();
        }
    }

    @Test
    void withoutRegisteringTheSchemaMustBeThere() {
        AvroConverter careful = fixture.converter("auto.register.schemas", "false");

        assertThatThrownBy(() -> careful.fromConnectData("t", ORDER, AN_ORDER))
                .isInstanceOf(DataException.class)
                .hasMessageContaining("t-value");
        assertThat(converter.fromConnectData("t", ORDER, AN_ORDER))
                .isEqualTo(careful.fromConnectData("t", ORDER, AN_ORDER));
    }

    @Test
    void theLatestOrAGivenSchemaIsFilledByName() {
        int id = fixture.registry.register("t-value", avro("""
                {'type':'record','name':'Order','fields':[
                  {'name':'status','aliases':['state'],'type':{'type':'enum','name':'S','symbols':['DONE','OPEN']}},
                  {'name':'note','type':'string','default':'none'},
                  {'name':'at','type':{'type':'long','logicalType':'timestamp-micros'}},
                  {'name':'id','type':['null','string','long']}]}"""));
        String[] latest = {
            "auto.register.schemas", "false", "use.latest.version", "true", "latest.compatibility.strict", "false"
        };
        String[] given = {"auto.register.schemas", "false", "use.schema.id", "" + id, "id.compatibility.strict", "false"
        };

        for (String[] settings : new String[][] {latest, given}) {
            assertThat(fixture.read(fixture.converter(settings).fromConnectData("t", ORDER, AN_ORDER)))
                    .hasToString("{\"status\": \"OPEN\", \"note\": \"none\", \"at\": 2000, \"id\": 1}");
            assertThatThrownBy(
                            () -> fixture.converter(Arrays.copyOf(settings, 4)).fromConnectData("t", ORDER, AN_ORDER))
                    .isInstanceOf(DataException.class)
                    .hasMessageContaining(settings[4] + "=false");
        }
    }

    @Test
    void isFoundAsAServiceAndEveryKeyIsDocumented() throws IOException {
        assertThat(ServiceLoader.load(Converter.class)).hasAtLeastOneElementOfType(AvroConverter.class);
        String page = Files.readString(Path.of(System.getProperty("varve.root"), "docs/reference/converter.md"));
        assertThat(converter.config().names())
                .allSatisfy(key -> assertThat(page).contains(key.replace("schema.registry.ssl.", "") + "`"));
    }
}
