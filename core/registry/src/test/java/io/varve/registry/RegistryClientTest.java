package io.varve.registry;

import static io.varve.registry.Clients.STRING;
import static io.varve.registry.Clients.client;
import static io.varve.registry.Clients.failure;
import static io.varve.registry.Clients.first;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.registry.config.RegistryConfig;
import io.varve.registry.embedded.EmbeddedRegistry;
import java.io.IOException;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RegistryClientTest {
    private static final Schema ORDER =
            SchemaBuilder.record("shop.Order").fields().requiredInt("id").endRecord();

    @AutoClose
    private final Front front = new Front();

    RegistryClientTest() throws IOException {}

    @Test
    void aSubjectStaysText() {
        String subject = "a b/c+d?e=%f#ü";
        try (EmbeddedRegistry registry = EmbeddedRegistry.start()) {
            int id = registry.register(subject, ORDER);

            assertThat(client(registry.url()).latest(subject).id()).isEqualTo(SchemaId.of(id));
            assertThat(client(registry.url()).version(subject, 1).schema()).isEqualTo(ORDER);
        }
    }

    @Test
    void cachesWithinItsBound() {
        RegistryClient client = client(front.url(), "max.schemas.per.subject", "2");

        for (int id : new int[] {1, 2, 1, 3, 1, 2}) {
            client.byId(SchemaId.of(id), null);
        }

        assertThat(front.requests)
                .extracting(request -> request.uri().substring(13))
                .containsExactly("1", "2", "3", "2");
    }

    @Test
    void anIdNeedNotBeUnderTheSubject() {
        front.reply(404, "{\"error_code\":40403}");

        assertThat(client(front.url()).byId(SchemaId.of(1), "t-value").schema()).isEqualTo(STRING);
        assertThat(front.requests)
                .extracting(Front.Request::uri)
                .containsExactly("/schemas/ids/1?subject=t-value", "/schemas/ids/1");
    }

    @Test
    void anIdIsNeverTakenFromAnotherContextThanTheSubjects() {
        front.reply(404, "{\"error_code\":40403}").reply(404, "{\"error_code\":40403}");

        assertThat(failure(() -> client(front.url()).byId(SchemaId.of(1), ":.b:t-value")))
                .hasMessageContaining("unknown schema id 1");
        assertThat(front.requests)
                .extracting(Front.Request::uri)
                .containsExactly("/schemas/ids/1?subject=%3A.b%3At-value", "/schemas/ids/1?subject=%3A.b%3A");
    }

    @ParameterizedTest
    @CsvSource({
        "t-value, t-value, addr, addr, zip",
        "t-value, :.b:t-value, addr, :.b:addr, :.b:zip",
        ":.b:t-value, '', addr, :.b:addr, :.b:zip",
        ", :.b:t-value, addr, :.b:addr, :.b:zip",
        "t-value, :.b:t-value, :.c:addr, :.c:addr, :.c:zip",
        "t-value, :.b:t-value, :.:addr, :.:addr, :.:zip"
    })
    void aReferenceIsInItsParentsContext(String asked, String answered, String reference, String child, String leaf) {
        String referring = """
                {"subject": "%s", "schema": "\\"string\\"", "references": [{"name": "%s", "subject": "%2$s", "version": 1}]}""";
        front.reply(200, referring.formatted(answered, reference)).reply(200, referring.formatted("", "zip"));

        client(front.url()).byId(SchemaId.of(1), asked);

        assertThat(front.requests.subList(1, 3))
                .extracting(request -> request.uri().replace("%3A", ":"))
                .containsExactly(
                        "/subjects/" + child + "/versions/1?deleted=true",
                        "/subjects/" + leaf + "/versions/1?deleted=true");
    }

    @Test
    void anotherFormatOrABrokenSchemaIsABadRecord() {
        front.reply(200, "{\"schemaType\":\"PROTOBUF\",\"schema\":\"message A {}\"}")
                .reply(200, "{\"schema\":\"[[\"}");

        for (String cause : new String[] {"PROTOBUF, not Avro", "not valid Avro"}) {
            RegistryException failure = failure(() -> first(client(front.url())));
            assertThat(failure).hasMessageContaining(cause).matches(RegistryException::isBadRecord);
        }
    }

    @ParameterizedTest
    @CsvSource({
        "io.confluent.kafka.serializers.subject.TopicNameStrategy, orders-key",
        "io.confluent.kafka.serializers.subject.RecordNameStrategy, shop.Order",
        "topicrecordnamestrategy, orders-shop.Order"
    })
    void subjectStrategies(String strategy, String subject) {
        RegistryConfig config =
                Clients.config(front.url(), "key.subject.name.strategy", strategy, "normalize.schemas", "True");
        Subjects subjects = new Subjects(new RegistryClient(config), config, true);

        subjects.forWriting(subjects.name("orders", ORDER), ORDER);

        assertThat(front.requests.get(0).uri()).isEqualTo("/subjects/" + subject + "/versions?normalize=true");
    }
}
