package io.varve.registry;

import static io.varve.registry.Clients.client;
import static io.varve.registry.Clients.failure;
import static io.varve.registry.Clients.first;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

import io.varve.common.UserException;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CredentialsTest {
    /** For {@code me:p@ss/w+rd}. */
    private static final String BASIC = "Basic bWU6cEBzcy93K3Jk";

    @AutoClose
    private final Front front = new Front();

    CredentialsTest() throws IOException {}

    @Test
    void basicFromEachSource() {
        String source = "basic.auth.credentials.source";
        first(client(front.url().replace("//", "//me:p%40ss%2Fw+rd@")));
        first(client(front.url().replace("//", "//me:p@ss/w+rd@")));
        first(client(front.url(), source, "user_info ", "basic.auth.user.info", "me:p@ss/w+rd"));
        first(client(front.url(), source, "USER_INFO", "schema.registry.basic.auth.user.info", "me:p@ss/w+rd"));
        first(client(
                front.url(),
                source,
                "SASL_INHERIT",
                "sasl.jaas.config",
                "M required username=me password=\"p@ss/w+rd\";"));

        assertThat(front.header("Authorization")).hasSize(5).containsOnly(BASIC);
    }

    @Test
    void aRefusalDoesNotShowThePassword() {
        front.reply(401, "{}");

        RegistryException failure = failure(() -> first(client(front.url().replace("//", "//me:hunter2@"))));

        assertThat(failure)
                .hasMessageContainingAll(front.url(), "401", "basic.auth")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void aStaticTokenAndHeadersThroughAProxy() throws IOException {
        try (Front proxy = new Front()) {
            first(client(
                    front.url(),
                    "proxy.host",
                    "127.0.0.1",
                    "proxy.port",
                    Integer.toString(proxy.port()),
                    "bearer.auth.token",
                    "t0ken",
                    "bearer.auth.logical.cluster",
                    "lsrc-1",
                    "bearer.auth.identity.pool.id",
                    "pool-1",
                    "request.header.X-Team",
                    "data"));

            assertThat(proxy.requests.get(0).uri()).isEqualTo(front.url() + "/schemas/ids/1");
            assertThat(proxy.header("Authorization")).containsExactly("Bearer t0ken");
            assertThat(proxy.header("target-sr-cluster")).containsExactly("lsrc-1");
            assertThat(proxy.header("Confluent-Identity-Pool-Id")).containsExactly("pool-1");
            assertThat(proxy.header("X-Team")).containsExactly("data");
        }
    }

    @Test
    void oauthTokensAreReusedAndRenewedWhenExpiredOrRefused() throws IOException {
        try (Front issuer = new Front()) {
            issuer.reply(503, "{}").reply(200, "{\"access_token\":\"short\",\"expires_in\":0}");
            issuer.reply(200, "{\"access_token\":\"long\",\"expires_in\":3600}");
            issuer.reply(200, "{\"access_token\":\"new\"}").reply(400, "{\"error\":\"invalid_client\"}");
            RegistryClient client = client(
                    front.url(),
                    "bearer.auth.credentials.source",
                    "OAUTHBEARER",
                    "bearer.auth.issuer.endpoint.url",
                    issuer.url() + "/token",
                    "bearer.auth.client.id",
                    "me",
                    "bearer.auth.client.secret",
                    "p@ss/w+rd",
                    "bearer.auth.scope",
                    "read write");

            client.latest("s");
            client.latest("s");
            front.reply(401, "{}");
            client.latest("s");

            assertThat(front.header("Authorization"))
                    .containsExactly("Bearer short", "Bearer long", "Bearer long", "Bearer new");
            assertThat(issuer.header("Authorization")).containsOnly(BASIC);
            assertThat(issuer.requests.get(0).body()).isEqualTo("grant_type=client_credentials&scope=read+write");
            front.reply(401, "{}");
            assertThat(failure(() -> client.latest("s"))).hasMessageContaining("invalid_client");
        }
    }

    @Test
    void oauthInheritsKafkasLogin() throws IOException {
        try (Front issuer = new Front().reply(200, "{\"access_token\":\"t\"}")) {
            first(client(
                    front.url(),
                    "bearer.auth.credentials.source",
                    "SASL_OAUTHBEARER_INHERIT",
                    "sasl.oauthbearer.token.endpoint.url",
                    issuer.url(),
                    "sasl.jaas.config",
                    "M required clientId='me' clientSecret='p@ss/w+rd';"));

            assertThat(issuer.header("Authorization")).containsExactly(BASIC);
            assertThat(front.header("Authorization")).containsExactly("Bearer t");
        }
    }

    @ParameterizedTest
    @CsvSource({
        "schema.registry.url, me:hunter2@127.0.0.1:8081, http://",
        "schema.registry.url, ' ', missing",
        "basic.auth.credentials.source, CUSTOM, USER_INFO",
        "basic.auth.user.info, hunter2, USER:PASSWORD",
        "bearer.auth.token, 'hunter2\nX: y', line break",
        "retries.timeout.ms, soon, whole number",
        "auto.register.schemas, yes, true or false",
        "schema.registry.ssl.truststore.location, no-such.jks, NoSuchFile"
    })
    void aWrongSettingIsNamed(String key, String value, String cause) {
        assertThatExceptionOfType(UserException.class)
                .isThrownBy(() -> client(front.url(), key, value))
                .withMessageContainingAll(key, cause)
                .withMessageNotContaining("hunter2");
    }
}
