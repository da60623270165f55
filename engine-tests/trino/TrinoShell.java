import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.trino.Session;
import io.trino.spi.Plugin;
import io.trino.spi.type.SqlDate;
import io.trino.spi.type.SqlDecimal;
import io.trino.spi.type.SqlTimestamp;
import io.trino.spi.type.SqlTimestampWithTimeZone;
import io.trino.spi.type.SqlVarbinary;
import io.trino.spi.type.TimeZoneKey;
import io.trino.testing.StandaloneQueryRunner;
import io.trino.testing.TestingSession;
import io.varve.engines.conformance.Cells;
import io.varve.engines.conformance.ShellLoop;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.time.Instant;
import java.time.LocalDate;

/**
 * A Trino server on loopback, with the plugins whose classes are given as arguments. A request is a catalog and a
 * statement. It is run from source, since Trino needs a newer Java than the build has.
 */
public final class TrinoShell {
    private static final ObjectMapper JSON = new ObjectMapper();

    public static void main(String[] plugins) throws Exception {
        ShellLoop loop = new ShellLoop();
        StandaloneQueryRunner trino = new StandaloneQueryRunner(session("system"));
        for (String plugin : plugins) {
            trino.installPlugin((Plugin) Class.forName(plugin).getConstructor().newInstance());
        }
        loop.serve(request -> request.get(1).startsWith("SELECT ")
                ? select(trino, request.get(0), request.get(1))
                : post(trino.getCoordinator().getBaseUrl(), request.get(0), request.get(1)));
    }

    private static JsonNode select(StandaloneQueryRunner trino, String catalog, String query) {
        var rows = trino.execute(session(catalog), query).getMaterializedRows();
        return Cells.of(rows.stream().map(row -> row.getFields()).toList(), TrinoShell::plain);
    }

    /** Uses the HTTP protocol, since the runner of older releases waits for ever on a statement that has no rows. */
    private static JsonNode post(URI server, String catalog, String statement) {
        HttpRequest.Builder request = HttpRequest.newBuilder(server.resolve("/v1/statement"))
                .headers("X-Trino-User", "test", "X-Trino-Catalog", catalog, "X-Trino-Schema", "default")
                .POST(BodyPublishers.ofString(statement));
        try (HttpClient http = HttpClient.newHttpClient()) {
            while (true) {
                JsonNode answer = JSON.readTree(
                        http.send(request.build(), BodyHandlers.ofString()).body());
                if (answer.hasNonNull("error")) {
                    System.err.println(answer.get("error"));
                    throw new IllegalStateException(answer.at("/error/message").asText() + " in: " + statement);
                } else if (!answer.hasNonNull("nextUri")) {
                    return JSON.createArrayNode();
                }
                request.uri(URI.create(answer.get("nextUri").asText())).GET();
            }
        } catch (IOException | InterruptedException e) {
            throw new IllegalStateException(e);
        }
    }

    private static Session session(String catalog) {
        return TestingSession.testSessionBuilder()
                .setCatalog(catalog)
                .setSchema("default")
                .setTimeZoneKey(TimeZoneKey.UTC_KEY)
                .build();
    }

    private static Object plain(Object value) {
        return switch (value) {
            case SqlDate date -> LocalDate.ofEpochDay(date.getDays());
            case SqlDecimal decimal -> decimal.toBigDecimal();
            case SqlVarbinary bytes -> bytes.getBytes();
            case SqlTimestamp time -> Cells.instant(time.getEpochMicros());
            case SqlTimestampWithTimeZone time ->
                Instant.ofEpochMilli(time.getEpochMillis()).plusNanos(time.getPicosOfMilli() / 1000);
            default -> value;
        };
    }
}
