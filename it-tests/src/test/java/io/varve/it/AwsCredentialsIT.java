package io.varve.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import io.varve.embedded.Loopback;
import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.time.Instant;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.slf4j.Logger;

/**
 * Credentials that come from a process's environment and home folder, with the jars that users get. One server on
 * loopback stands in for IAM Identity Center and for S3.
 */
@Full
class AwsCredentialsIT {
    private static final String PROFILE = """
            [default]
            sso_session = company
            sso_account_id = 123456789012
            sso_role_name = Lake

            [sso-session company]
            sso_region = us-east-1
            sso_start_url = http://127.0.0.1/start
            """;

    private static final String SIGNED_OUT = """
            {"accessToken": "stale", "expiresAt": "2020-01-01T00:00:00Z"}""";

    /** What {@code aws sso login} leaves, some hours later: the token must be refreshed before it is used. */
    private static final String SIGNED_IN = """
            {"accessToken": "stale", "expiresAt": "2020-01-01T00:00:00Z", "refreshToken": "refresh", "clientId": "id",
             "clientSecret": "secret", "registrationExpiresAt": "2999-01-01T00:00:00Z", "region": "us-east-1",
             "startUrl": "http://127.0.0.1/start"}""";

    @TempDir
    Path home;

    private HttpServer aws;
    private final Map<String, String> environment = new HashMap<>();

    @BeforeEach
    void start() throws IOException {
        aws = HttpServer.create(new InetSocketAddress(Loopback.HOST, 0), 0);
        aws.createContext("/", AwsCredentialsIT::answer);
        aws.start();
        String url = "http://" + Loopback.HOST + ":" + aws.getAddress().getPort();
        environment.putAll(Map.of(
                "HOME",
                home.toString(),
                "AWS_CONFIG_FILE",
                Files.writeString(home.resolve("config"), PROFILE).toString(),
                "AWS_PROFILE",
                "default",
                "AWS_ACCESS_KEY_ID",
                "",
                "AWS_EC2_METADATA_DISABLED",
                "true",
                "AWS_ENDPOINT_URL",
                url,
                "AWS_ENDPOINT_URL_SSO",
                url,
                "AWS_ENDPOINT_URL_SSO_OIDC",
                url));
    }

    @AfterEach
    void stop() {
        aws.stop(0);
    }

    @Test
    void thePluginFailsUntilTheUserSignsIn() throws Exception {
        String plugin = libraries(Built.HUB_ARCHIVE, "varve-varve-");

        cacheToken(SIGNED_OUT);
        assertThat(read(plugin)).contains("outage: false", "aws sso login");

        cacheToken(SIGNED_IN);
        assertThat(read(plugin)).isEqualTo("the content");
    }

    @Test
    void theCommandUsesIdentityCenter() throws Exception {
        cacheToken(SIGNED_IN);
        assertThat(read(libraries(Built.CLI_ARCHIVE, "varve-"))).isEqualTo("the content");
    }

    @Test
    void theSparkJarUsesIdentityCenter() throws Exception {
        cacheToken(SIGNED_IN);
        Path jar = Built.ROOT.resolve("spark/target/varve-spark-4.1_2.13-" + Built.VERSION + ".jar");
        assertThat(read(jar.toString())).isEqualTo("the content");
    }

    @Test
    void anExpiredTokenInTheEnvironmentIsNoOutage() throws Exception {
        environment.putAll(
                Map.of("AWS_ACCESS_KEY_ID", "key", "AWS_SECRET_ACCESS_KEY", "secret", "AWS_SESSION_TOKEN", "old"));
        assertThat(read(libraries(Built.HUB_ARCHIVE, "varve-varve-"))).contains("outage: false", "AWS_SESSION_TOKEN");
    }

    /** Reads one object with whichever of Varve's jars are on its class path, and prints it or the failure. */
    static final class Reader {
        private Reader() {}

        public static void main(String[] arguments) throws ReflectiveOperationException {
            var open = Class.forName("io.varve.store.Stores").getMethod("open", String.class, Map.class);
            Object store = open.invoke(null, "s3://lake", Map.of("s3.endpoint", System.getenv("AWS_ENDPOINT_URL")));
            try {
                var content = (Optional<?>)
                        open.getReturnType().getMethod("read", String.class).invoke(store, "file");
                System.out.print(new String((byte[]) content.orElseThrow(), UTF_8));
            } catch (InvocationTargetException e) {
                Throwable failure = e.getCause();
                System.out.print(failure + "\noutage: "
                        + failure.getClass().getMethod("isOutage").invoke(failure));
            }
        }
    }

    private String read(String jars) throws Exception {
        String classPath = String.join(File.pathSeparator, jars, location(Reader.class), location(Logger.class));
        String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
        Launcher.Run run = new Launcher(
                        List.of(java, "-Xmx128m", "-XX:TieredStopAtLevel=1", "-cp", classPath), home, environment)
                .run(Reader.class.getName());
        assertThat(run.exitCode()).as(run.toString()).isZero();
        return run.out();
    }

    private String libraries(Path archive, String top) {
        return Built.unzip(archive, home).resolve(top + Built.VERSION + "/lib") + "/*";
    }

    private static String location(Class<?> type) throws Exception {
        return Path.of(type.getProtectionDomain().getCodeSource().getLocation().toURI())
                .toString();
    }

    private void cacheToken(String json) throws Exception {
        String name =
                HexFormat.of().formatHex(MessageDigest.getInstance("SHA-1").digest("company".getBytes(UTF_8)));
        Files.writeString(
                Files.createDirectories(home.resolve(".aws/sso/cache")).resolve(name + ".json"), json);
    }

    private static void answer(HttpExchange exchange) throws IOException {
        String path = exchange.getRequestURI().getPath();
        int status = 200;
        String body;
        if (path.equals("/token")) {
            body = "{\"accessToken\": \"fresh\", \"expiresIn\": 3600}";
        } else if ("fresh".equals(exchange.getRequestHeaders().getFirst("x-amz-sso_bearer_token"))) {
            body = """
                    {"roleCredentials": {"accessKeyId": "key", "secretAccessKey": "secret", "sessionToken": "role",
                     "expiration": %d}}""".formatted(Instant.now().plusSeconds(3600).toEpochMilli());
        } else if ("role".equals(exchange.getRequestHeaders().getFirst("x-amz-security-token"))) {
            body = "the content";
        } else {
            status = 400;
            body = "<Error><Code>ExpiredToken</Code></Error>";
        }
        try (exchange) {
            exchange.sendResponseHeaders(status, body.length());
            exchange.getResponseBody().write(body.getBytes(UTF_8));
        }
    }
}
