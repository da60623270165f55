package io.varve.store.s3;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.store.StoreSettings;
import io.varve.store.Stores;
import io.varve.testkit.S3Relay;
import io.varve.testkit.S3Relay.Reply;
import io.varve.testkit.S3Relay.Request;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.io.InputStream;
import java.net.URLDecoder;
import java.nio.channels.Channels;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import software.amazon.awssdk.auth.credentials.AwsCredentials;
import software.amazon.awssdk.auth.credentials.AwsCredentialsProvider;
import software.amazon.awssdk.auth.credentials.AwsSessionCredentials;

/** What only AWS can do is checked by the requests that a loopback server receives, in the place of S3 and STS. */
public class S3RequestsTest {
    private static final String ROLE = "arn:aws:iam::123456789012:role/lake";
    private static final String SSE = "x-amz-server-side-encryption";
    private static final Predicate<Request> TO_STS = request -> request.body().startsWith("Action=");
    private static final Predicate<Request> SMALL_OBJECT = request -> request.is("PUT", "/entry");
    private static final Predicate<Request> DATA_FILE = request -> request.is("POST", "?uploads");

    private final S3Relay relay = new S3Relay(S3Server.shared());
    private final Map<String, String> settings = relay.settings();

    @BeforeEach
    void answerEverything() {
        relay.follow((request, server) -> answer(request));
    }

    @AfterEach
    void stop() {
        relay.close();
    }

    @ParameterizedTest
    @CsvSource({"SSE-S3,,AES256", "sse-kms,,aws:kms", ",alias/lake,aws:kms", "dsse-kms,alias/lake,aws:kms:dsse"})
    void everyObjectIsEncrypted(String kind, String key, String header) throws IOException {
        settings.put("s3.encryption", kind);
        settings.put("s3.encryption.kms.key.id", key);

        useEachRequest();

        assertThat(headers(SMALL_OBJECT.or(DATA_FILE), SSE)).containsExactly(header, header);
        assertThat(headers(SMALL_OBJECT.or(DATA_FILE), SSE + "-aws-kms-key-id")).containsExactly(key, key);
        // S3 refuses the header on any other request.
        assertThat(headers(SMALL_OBJECT.or(DATA_FILE).negate(), SSE)).containsOnlyNulls();
    }

    @Test
    void aCustomerKeyGoesWithEveryRequestForAnObject() throws IOException {
        String key = Base64.getEncoder().encodeToString(new byte[32]);
        settings.put("s3.encryption.customer.key", key);

        useEachRequest();

        assertThat(relay.requests()).extracting(Request::method).contains("PUT", "POST", "HEAD", "GET");
        assertThat(headers(any -> true, SSE + "-customer-algorithm")).containsOnly("AES256");
        assertThat(headers(any -> true, SSE + "-customer-key")).containsOnly(key);
        assertThat(headers(any -> true, SSE + "-customer-key-MD5")).containsOnly("cLyPS3KoaSFGi/joRB3OUQ==");
    }

    @Test
    void theAclCoversTheLogWhileClassAndTagsAreForDataFiles() throws IOException {
        settings.putAll(Map.of(
                "s3.acl",
                "bucket-owner-full-control",
                "s3.storage.class",
                "glacier_ir",
                "s3.tags",
                "team = a&b, tier=raw=1"));

        useEachRequest();

        assertThat(headers(SMALL_OBJECT.or(DATA_FILE), "x-amz-acl")).containsOnly("bucket-owner-full-control");
        assertThat(headers(SMALL_OBJECT.or(DATA_FILE), "x-amz-storage-class")).containsExactly(null, "GLACIER_IR");
        assertThat(headers(SMALL_OBJECT.or(DATA_FILE), "x-amz-tagging"))
                .containsExactly(null, "team=a%26b&tier=raw%3D1");
    }

    @Test
    void aSmallFileThatGoesStraightInPlaceIsOnePutWithTheOptionsOfDataFiles() throws IOException {
        settings.putAll(Map.of(
                "s3.acl",
                "private",
                "s3.storage.class",
                "glacier_ir",
                "s3.tags",
                "a=b",
                "s3.encryption.kms.key.id",
                "alias/lake"));
        try (Store store = Stores.open("s3://lake/t", settings);
                Store.Upload upload = store.upload("file")) {
            upload.out().write('x');
            assertThat(upload.finishInPlace()).isTrue();
        }
        assertThat(relay.requests()).singleElement().satisfies(put -> {
            assertThat(put.method() + " " + put.body()).isEqualTo("PUT x");
            assertThat(Stream.of("x-amz-acl", "x-amz-storage-class", "x-amz-tagging", SSE, SSE + "-aws-kms-key-id")
                            .map(put::header))
                    .containsExactly("private", "GLACIER_IR", "a=b", "aws:kms", "alias/lake");
        });
    }

    @Test
    void aBodyHasItsSha256OverPlainHttpAndItsMd5OverTls() throws IOException {
        useEachRequest();
        Predicate<Request> put = request -> request.is("PUT", "");
        assertThat(headers(put, "x-amz-content-sha256"))
                .hasSize(2)
                .containsOnly("2d711642b726b04401627ca9fbac32f5c8530fb1903cc4db02258717921a4881");
        assertThat(headers(put, "Content-MD5")).containsOnlyNulls();

        settings.put("s3.endpoint", relay.url().replace("http:", "https:"));
        assertThat(new S3Connection(new StoreSettings(settings))
                        .body(new byte[] {'x', 'y'}, 1)
                        .md5())
                .isEqualTo("ndTkYSaMgDT1yFZOFVxnpg==");
    }

    @ParameterizedTest
    @CsvSource({",localhost,/lake/t/entry", "false,lake.localhost,/t/entry"})
    void theBucketIsInThePathOrInTheHost(String pathStyle, String host, String path) throws IOException {
        settings.put("s3.endpoint", relay.url().replace("127.0.0.1", "localhost"));
        settings.put("s3.path.style", pathStyle);

        useEachRequest();

        assertThat(relay.requests().get(0).uri()).hasHost(host).hasPath(path);
    }

    @Test
    void noRequestAsksToChangeTheProtocol() throws IOException {
        useEachRequest();

        assertThat(headers(any -> true, "Upgrade")).containsOnlyNulls();
    }

    @Test
    void theProxyGetsItsPassword() throws IOException {
        String basic = "Basic " + Base64.getEncoder().encodeToString("ann:hunter2".getBytes(UTF_8));
        relay.follow((request, server) -> basic.equals(request.header("Proxy-Authorization"))
                ? answer(request)
                : new Reply(407, Map.of("Proxy-Authenticate", List.of("Basic realm=\"test\"")), ""));
        settings.putAll(Map.of("s3.proxy.user", "ann", "s3.proxy.password", "hunter2"));
        useEachRequest();

        settings.put("s3.proxy.password", "hunter3");
        assertRefused("407", "s3.proxy.password");
    }

    @Test
    void aRoleIsAssumedOnceWithItsExternalId() throws IOException {
        settings.putAll(
                Map.of("aws.role.arn", ROLE, "aws.role.external.id", "hunter2", "aws.sts.endpoint", relay.url()));

        useEachRequest();

        assertThat(callToSts())
                .contains("Action=AssumeRole&", "RoleArn=" + ROLE, "ExternalId=hunter2", "RoleSessionName=varve");
        assertThat(headers(TO_STS, "Authorization").get(0)).contains(S3Server.ACCESS_KEY);
        assertSignedAsTheRole();
    }

    @Test
    void aRoleThatIsRefusedNamesTheCause() {
        settings.putAll(
                Map.of("aws.role.arn", ROLE, "aws.role.external.id", "hunter2", "aws.sts.endpoint", relay.url()));
        relay.follow(
                (request, server) -> Reply.of(
                        403,
                        "<ErrorResponse><Error><Code>AccessDenied</Code><Message>Not authorized to perform sts:AssumeRole</Message></Error></ErrorResponse>"));

        assertRefused("sts:AssumeRole", "aws.role.external.id");
    }

    @Test
    void aBucketThatBlocksCustomerKeysIsToldFromAWrongPolicy() {
        relay.follow((request, server) -> Reply.of(
                403,
                "<Error><Code>AccessDenied</Code><Message>this bucket has blocked upload requests that specify Server"
                        + " Side Encryption with Customer provided keys (SSE-C)</Message></Error>"));

        assertRefused("s3.encryption=sse-kms", "BlockedEncryptionTypes");
    }

    @Test
    void theDefaultChainFindsAWebIdentity(@TempDir Path folder) throws IOException {
        assumeTrue(System.getenv("AWS_ACCESS_KEY_ID") == null, "keys in the environment come first in the chain");
        settings.keySet().removeIf(key -> key.startsWith("aws."));
        // The SDK reads these before the variables that EKS sets, such as AWS_WEB_IDENTITY_TOKEN_FILE.
        Map<String, String> pod = Map.of(
                "aws.webIdentityTokenFile",
                Files.writeString(folder.resolve("token"), "the-pods-token").toString(),
                "aws.roleArn",
                ROLE,
                "aws.region",
                "us-east-1",
                "aws.endpointUrlSts",
                relay.url(),
                "aws.disableEc2Metadata",
                "true");
        pod.forEach(System::setProperty);
        try {
            useEachRequest();
        } finally {
            pod.keySet().forEach(System::clearProperty);
        }

        assertThat(callToSts())
                .contains("Action=AssumeRoleWithWebIdentity", "RoleArn=" + ROLE, "WebIdentityToken=the-pods-token");
        assertSignedAsTheRole();
    }

    /** Gives temporary credentials that expired some minutes ago, or that do not say when they expire. */
    public static final class Expired implements AwsCredentialsProvider {
        private Map<String, String> config = Map.of();

        public void configure(Map<String, String> given) {
            config = given;
        }

        @Override
        public AwsCredentials resolveCredentials() {
            String minutes = config.get("minutes");
            return AwsSessionCredentials.builder()
                    .accessKeyId("key")
                    .secretAccessKey("hunter2")
                    .sessionToken("hunter3")
                    .expirationTime(minutes == null ? null : Instant.now().minusSeconds(60 * Long.parseLong(minutes)))
                    .build();
        }
    }

    @ParameterizedTest
    @CsvSource({",false,false", "1,false,true", "61,false,false", ",true,false", "1,true,true"})
    void expiredCredentialsAreAnOutageOnlyWhileTheirSourceCanRenewThem(String minutes, boolean role, boolean outage) {
        settings.put("aws.credentials.provider", Expired.class.getName());
        settings.put("aws.credentials.provider.minutes", minutes);
        if (role) {
            settings.putAll(Map.of("aws.role.arn", ROLE, "aws.sts.endpoint", relay.url()));
        }
        relay.follow((request, server) -> TO_STS.test(request) ? answer(request) : Reply.error(400, "ExpiredToken"));

        assertThatThrownBy(this::useEachRequest)
                .isInstanceOfSatisfying(
                        StoreException.class, e -> assertThat(e.isOutage()).isEqualTo(outage))
                .hasMessageContainingAll("ExpiredToken", "AWS_SESSION_TOKEN")
                .hasMessageNotContaining("hunter");
    }

    @Test
    void anStsThatIsAwayIsAnOutage() {
        settings.putAll(Map.of("aws.role.arn", ROLE, "aws.sts.endpoint", relay.url()));
        relay.follow((request, server) -> Reply.NONE);

        assertThatThrownBy(this::useEachRequest)
                .isInstanceOfSatisfying(
                        StoreException.class, e -> assertThat(e.isOutage()).isTrue());
    }

    private void useEachRequest() throws IOException {
        try (Store store = Stores.open("s3://lake/t", settings);
                Store.Upload upload = store.upload("file")) {
            assertThat(store.create("entry", new byte[] {'x'})).isTrue();
            assertThat(store.read("entry")).isPresent();
            upload.out().write('x');
            assertThat(store.complete("file", upload.finish())).isTrue();
            try (InputStream file = Channels.newInputStream(store.open("file"))) {
                assertThat(file).hasContent("x");
            }
        }
    }

    private static Reply answer(Request request) {
        if (TO_STS.test(request)) {
            String action =
                    request.body().substring("Action=".length(), request.body().indexOf('&'));
            return Reply.of(200, """
                    <%1$sResponse><%1$sResult><Credentials>
                    <AccessKeyId>role-key</AccessKeyId><SecretAccessKey>role-secret</SecretAccessKey>
                    <SessionToken>role-token</SessionToken><Expiration>%2$s</Expiration>
                    </Credentials></%1$sResult></%1$sResponse>""".formatted(action, Instant.now().plusSeconds(3600)));
        }
        Map<String, List<String>> headers = Map.of(
                "ETag", List.of("\"9dd4e461268c8034f5c8564e155c67a6\""),
                "Content-Length", List.of("1"),
                "Last-Modified", List.of("Sun, 01 Mar 2026 12:00:00 GMT"));
        return new Reply(
                200,
                headers,
                switch (request.method()) {
                    case "POST" -> "<Result><UploadId>1</UploadId></Result>";
                    case "GET" -> "x";
                    default -> "";
                });
    }

    private List<String> headers(Predicate<Request> which, String name) {
        return relay.requests().stream()
                .filter(which)
                .map(request -> request.header(name))
                .toList();
    }

    private String callToSts() {
        List<Request> calls = relay.requests().stream().filter(TO_STS).toList();
        assertThat(calls).hasSize(1);
        return URLDecoder.decode(calls.get(0).body(), UTF_8);
    }

    private void assertSignedAsTheRole() {
        assertThat(headers(TO_STS.negate(), "Authorization"))
                .isNotEmpty()
                .allMatch(signature -> signature.contains("Credential=role-key/"));
        assertThat(headers(TO_STS.negate(), "x-amz-security-token")).containsOnly("role-token");
    }

    private void assertRefused(String cause, String remedy) {
        assertThatThrownBy(this::useEachRequest)
                .isInstanceOfSatisfying(
                        StoreException.class, e -> assertThat(e.isOutage()).isFalse())
                .hasMessageContainingAll("s3://lake/t", cause, remedy)
                .hasMessageNotContainingAny("hunter", S3Server.SECRET_KEY);
    }
}
