package io.varve.converter;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.ObjectMapper;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.errors.DataException;
import org.junit.jupiter.api.Test;

/** What the converter needs of a registry. The embedded one and a real one both pass. */
abstract class RegistryContract {
    static final Schema FIRST = SchemaBuilder.struct()
            .name("shop.Order")
            .field("id", Schema.INT32_SCHEMA)
            .build();
    private static final Schema SECOND = SchemaBuilder.struct()
            .name("shop.Order")
            .field("id", Schema.INT32_SCHEMA)
            .field("note", Schema.OPTIONAL_STRING_SCHEMA)
            .build();
    private static final ObjectMapper JSON = new ObjectMapper();

    abstract String url();

    AvroConverter converter(String... settings) {
        return ConverterFixture.converterFor(url(), settings);
    }

    @Test
    void registersLooksUpAndReadsVersions() {
        Struct order = new Struct(FIRST).put("id", 1);
        byte[] first = converter().fromConnectData("orders", FIRST, order);
        byte[] second = converter().fromConnectData("orders", SECOND, new Struct(SECOND).put("id", 1));

        assertThat(converter().toConnectData("orders", first).schema().version())
                .isEqualTo(1);
        assertThat(converter().toConnectData("orders", second).schema().version())
                .isEqualTo(2);
        assertThat(converter().toConnectData("elsewhere", second).value()).hasToString("Struct{id=1}");
        assertThat(converter().fromConnectData("orders", FIRST, order)).isEqualTo(first);
        assertThat(converter("auto.register.schemas", "false").fromConnectData("orders", FIRST, order))
                .isEqualTo(first);
        assertThat(converter("auto.register.schemas", "false", "use.latest.version", "true")
                        .fromConnectData("orders", FIRST, order))
                .isEqualTo(second);
    }

    @Test
    void resolvesReferencesThatShareAReference() throws Exception {
        register("unit", "{'type':'enum','name':'Unit','namespace':'a','symbols':['EUR']}");
        register(
                "money",
                "{'type':'record','name':'Money','namespace':'a','fields':[{'name':'unit','type':'a.Unit'}]}",
                "Unit");
        int id = register(
                "bills-value",
                "{'type':'record','name':'Bill','namespace':'a','fields':[{'name':'sum','type':'a.Money'},{'name':'unit','type':'a.Unit'}]}",
                "Money",
                "Unit");

        var read = converter()
                .toConnectData("bills", ByteBuffer.allocate(7).putInt(1, id).array());

        assertThat(read.value()).hasToString("Struct{sum=Struct{unit=EUR},unit=EUR}");
        assertThat(read.schema().version()).isEqualTo(1);
    }

    @Test
    void anUnknownIdIsOneBadRecord() {
        AvroConverter converter = converter("retries.timeout.ms", "0", "max.retries", "0");
        for (byte[] record : List.of(
                new byte[] {0, 0, 9, 9, 9, 0},
                ByteBuffer.allocate(18).put((byte) 1).array())) {
            assertThatThrownBy(() -> converter.toConnectData("orders", record))
                    .isInstanceOf(DataException.class)
                    .hasMessageContaining("unknown schema id");
        }
    }

    private int register(String subject, String schema, String... references) throws Exception {
        var referred = List.of(references).stream()
                .map(name -> Map.of("name", "a." + name, "subject", name.toLowerCase(), "version", 1))
                .toList();
        String answer = send(
                "POST",
                "/subjects/" + subject + "/versions",
                Map.of("schema", schema.replace('\'', '"'), "references", referred));
        return JSON.readTree(answer).get("id").asInt();
    }

    String send(String method, String path, Object body) throws Exception {
        HttpRequest request = HttpRequest.newBuilder(URI.create(url() + path))
                .version(HttpClient.Version.HTTP_1_1)
                .header("Content-Type", "application/vnd.schemaregistry.v1+json")
                .method(method, HttpRequest.BodyPublishers.ofString(JSON.writeValueAsString(body)))
                .build();
        var response = HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofString());
        assertThat(response.statusCode()).as(response.body()).isEqualTo(200);
        return response.body();
    }
}
