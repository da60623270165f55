package io.varve.registry;

import static io.varve.registry.Clients.STRING;
import static io.varve.registry.Clients.client;
import static io.varve.registry.Clients.failure;
import static io.varve.registry.Clients.first;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.registry.RegistryException.Reason;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutageTest {
    @AutoClose
    private final Front front = new Front();

    OutageTest() throws IOException {}

    @Test
    void waitsOutEverythingThatIsNotTheRegistrysVerdict() {
        front.reply(500, "{\"error_code\":50001}")
                .reply(503, "<html>")
                .reply(429, "{}")
                .reply(408, "{}");
        front.reply(404, "default backend - 404")
                .reply(200, "<html>Maintenance")
                .reply(200, "{\"sche");

        assertThat(first(client(front.url()))).isEqualTo(STRING);
        assertThat(front.requests).hasSize(8);
    }

    @ParameterizedTest
    @CsvSource({
        "404, 40403, NOT_FOUND",
        "404, 404, REFUSED",
        "401, 401, REFUSED",
        "403, 40301, REFUSED",
        "302, 0, REFUSED",
        "409, 409, BAD_SCHEMA",
        "422, 42201, BAD_SCHEMA",
        "422, 42205, REFUSED"
    })
    void takesAVerdictAtOnce(int status, int code, Reason reason) {
        front.reply(status, "{\"error_code\":" + code + ",\"message\":\"the cause\"}");

        RegistryException failure = failure(() -> client(front.url()).register("s", STRING));

        assertThat(failure.reason()).isEqualTo(reason);
        assertThat(failure).hasMessageContainingAll(front.url(), "the cause");
        assertThat(front.requests).hasSize(1);
    }

    @Test
    void givesUpWhenTimeAndRetriesAreBothSpent() {
        front.reply(503, "{}").reply(503, "{}").reply(503, "{}");

        RegistryException failure =
                failure(() -> first(client(front.url(), "retries.timeout.ms", "0", "max.retries", "2")));

        assertThat(failure.reason()).isEqualTo(Reason.UNAVAILABLE);
        assertThat(failure.isBadRecord()).isFalse();
        assertThat(failure).hasMessageContainingAll(front.url(), "503", "retries.timeout.ms");
    }

    @Test
    void movesOnToTheNextUrlAndStaysThere() throws IOException {
        try (Front second = new Front()) {
            front.reply(503, "{}");
            RegistryClient client =
                    client(front.url() + "/ , " + second.url(), "retries.timeout.ms", "0", "max.retries", "0");

            first(client);
            client.byId(SchemaId.of(2), null);

            assertThat(front.requests).extracting(Front.Request::uri).containsExactly("/schemas/ids/1");
            assertThat(second.requests).hasSize(2);
        }
    }

    @Test
    void aGuidIsUnknownToARegistryTooOldForGuids() {
        String noRoute = "{\"error_code\":404,\"message\":\"HTTP 404 Not Found\"}";
        front.reply(404, noRoute).reply(200, "[\"AVRO\"]").reply(404, noRoute);
        front.reply(404, noRoute).reply(404, noRoute);
        RegistryClient client = client(front.url());
        SchemaId id = SchemaId.of(new UUID(1, 2));

        assertThat(failure(() -> client.byId(id, null)).reason()).isEqualTo(Reason.NOT_FOUND);
        assertThat(failure(() -> client.byId(id, null)).reason())
                .as("no registry there")
                .isEqualTo(Reason.REFUSED);
    }

    @Test
    void closingEndsARequestThatHangs() throws Exception {
        try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            RegistryClient client =
                    client("http://127.0.0.1:" + silent.getLocalPort(), "http.read.timeout.ms", "600000");
            var call = CompletableFuture.supplyAsync(() -> failure(() -> first(client)));
            try (Socket connection = silent.accept()) {
                assertThat(connection.getInputStream().read()).isEqualTo('G');
                client.close();

                assertThat(call.get(60, TimeUnit.SECONDS).reason()).isEqualTo(Reason.CANCELLED);
            }
        }
    }

    @Test
    void anInterruptEndsTheWaitAndIsKept() {
        Thread.currentThread().interrupt();

        assertThat(failure(() -> first(client(front.url()))).reason()).isEqualTo(Reason.CANCELLED);
        assertThat(Thread.interrupted()).isTrue();
    }
}
