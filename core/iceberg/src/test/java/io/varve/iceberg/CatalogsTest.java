package io.varve.iceberg;

import static io.varve.iceberg.Orders.DAY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.common.SettingException;
import io.varve.store.StoreException;
import io.varve.store.Stores;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.StagedFile;
import io.varve.testkit.Moto;
import io.varve.testkit.S3Server;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse.BodyHandlers;
import java.nio.file.Path;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.iceberg.catalog.TableIdentifier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * Commits through Iceberg's reference REST server and its JDBC catalog, and with VARVE_FULL through Glue on moto and
 * SeaweedFS's REST catalog.
 */
class CatalogsTest {
    @AutoClose
    private static RestServer rest;

    private final String database = "db" + UUID.randomUUID().toString().replace("-", "");

    @TempDir
    private Path folder;

    @BeforeAll
    static void startServer(@TempDir Path home) throws Exception {
        rest = new RestServer(home, Map.of());
    }

    @AfterEach
    void mendServer() {
        rest.fault = RestServer.Fault.NONE;
    }

    private Map<String, String> settings(String catalog, String... more) {
        Map<String, String> settings = new HashMap<>(Map.of("catalog", catalog, "catalog.database", database));
        settings.put(
                "catalog.url",
                catalog.equals("rest") ? rest.url() : "jdbc:sqlite:" + folder.resolve("c.db") + "?synchronous=OFF");
        for (int i = 0; i < more.length; i += 2) {
            settings.put(more[i], more[i + 1]);
        }
        return settings;
    }

    private String lake() {
        return "file://" + folder.resolve("lake");
    }

    private Orders orders(String catalog, String... more) {
        return new Orders(lake(), settings(catalog, more));
    }

    @ParameterizedTest
    @ValueSource(strings = {"rest", "jdbc"})
    void eachRecordLandsOnce(String catalog) {
        eachRecordLandsOnce(settings(catalog, "iceberg.catalog.clients", "1"));
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void eachRecordLandsOnceInGlue() throws Exception {
        try (Moto moto = new Moto().start()) {
            Map<String, String> settings = new HashMap<>(moto.settings());
            settings.put("table.format", "iceberg");
            // Moto does not check a table's version, so it cannot judge a race.
            Orders orders = new Orders(lake(), settings).claim(0);
            orders.load(0, DAY);
            assertFencesAZombie(settings);
            assertThat(Tables.in(Stores.open(lake(), Map.of()), settings, Orders.CONTEXT))
                    .containsOnlyKeys("orders");
        }
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void eachRecordLandsOnceInSeaweedFs() throws Exception {
        try (SeaweedFs seaweed = new SeaweedFs(folder)) {
            Map<String, String> settings = new HashMap<>(seaweed.settings());
            settings.put("iceberg.table.location", "catalog");
            Orders orders = new Orders(SeaweedFs.LAKE, settings).claim(0);
            orders.load(0, DAY);
            CommitRequest stale = orders.batch(0, DAY);
            new Orders(SeaweedFs.LAKE, settings).load(0, DAY);
            assertThat(orders.table.commit(stale).attempt()).isInstanceOf(Commit.Lost.class);
            assertThat(orders.table.expireHistory(Instant.now(), false).versions())
                    .isPositive();
            assertThat(new Orders(SeaweedFs.LAKE, settings).files()).isEqualTo(2);

            // A table bucket takes files only under data/ and metadata/.
            settings.put("catalog.database", database);
            Orders upserts = new Orders(SeaweedFs.LAKE, settings);
            upserts.table.create(Orders.LAYOUT.withUpserts());
            upserts.table.sideFiles().replace("keys/some", new byte[1]);
            StagedFile twoRows = upserts.stage(DAY, 2);
            CommitRequest deleting = CommitRequest.append("", Map.of(), List.of(twoRows))
                    .withRowDeletes(Map.of(twoRows.path(), Roaring64NavigableMap.bitmapOf(0)));
            assertThat(upserts.table.commit(deleting).attempt()).isInstanceOf(Commit.Landed.class);
            assertThat(upserts.table.store().list("data/_deletes")).hasSize(1);
        }
    }

    private void eachRecordLandsOnce(Map<String, String> settings) {
        new Orders(lake(), settings).table.create(Orders.LAYOUT);
        IntStream.range(0, 3)
                .mapToObj(number -> CompletableFuture.runAsync(
                        () -> {
                            Orders writer = new Orders(lake(), settings).claim(number);
                            IntStream.range(0, 3).forEach(batch -> writer.load(number, DAY));
                        },
                        work -> new Thread(work).start()))
                .toList()
                .forEach(CompletableFuture::join);
        Orders orders = new Orders(lake(), settings);
        assertThat(orders.files()).isEqualTo(9);
        assertThat(orders.state().sources().values()).allMatch(progress -> progress.nextOffset() == 3);
        assertFencesAZombie(settings);

        assertThat(orders.table.expireHistory(Instant.now(), false).versions()).isGreaterThan(9);
        assertThat(new Orders(lake(), settings).files()).isEqualTo(10);
        assertThat(Tables.in(Stores.open(lake(), Map.of()), settings, Orders.CONTEXT))
                .containsOnlyKeys("orders");
        TableLocation byUrl = TableLocation.of(Stores.open(lake() + "/orders", Map.of()));
        assertThat(Tables.find(byUrl, settings, Orders.CONTEXT).orElseThrow().id())
                .isEqualTo(orders.table.id());
        assertThatThrownBy(() -> Tables.find(byUrl, Map.of(), Orders.CONTEXT)
                        .orElseThrow()
                        .state())
                .hasMessageContaining("only its catalog knows");
    }

    private void assertFencesAZombie(Map<String, String> settings) {
        Orders zombie = new Orders(lake(), settings);
        CommitRequest stale = zombie.batch(0, DAY);
        new Orders(lake(), settings).load(0, DAY);
        assertThat(zombie.table.commit(stale).attempt()).isInstanceOf(Commit.Lost.class);
    }

    @Test
    void aRewindBetweenTheCheckAndTheCommitFencesTheBatch() {
        Orders orders = orders("rest").claim(0);
        orders.load(0, DAY);
        CommitRequest batch = orders.batch(0, DAY);
        onFirstCommit(exchange -> {
            orders("rest")
                    .table
                    .update(state -> Update.ofSources(Map.of(
                            Orders.partition(0),
                            state.progress(Orders.partition(0)).movedTo(0))));
            exchange.serve(UnaryOperator.identity());
        });
        assertThat(orders.table.commit(batch).attempt()).isInstanceOf(Commit.Lost.class);
        assertThat(orders.state().progress(Orders.partition(0)).nextOffset()).isZero();
    }

    @ParameterizedTest
    @ValueSource(ints = {500, 502, 503, 504, 409})
    void aCommitWhoseReplyIsAnErrorHasStillLandedOnce(int status) {
        Orders orders = orders("rest").claim(0);
        onFirstCommit(exchange -> {
            exchange.serve(UnaryOperator.identity());
            exchange.fail(status);
        });
        orders.load(0, DAY);
        assertThat(orders("rest").files()).isEqualTo(1);
    }

    @Test
    void aCommitWhoseConnectionBreaksBeforeTheReplyHasStillLandedOnce() {
        Orders orders = orders("rest").claim(0);
        onFirstCommit(exchange -> {
            exchange.serve(UnaryOperator.identity());
            exchange.hangUp();
        });
        orders.load(0, DAY);
        assertThat(orders("rest").files()).isEqualTo(1);
    }

    /** A paused table is opened anew at each retry. */
    @Test
    void aTableThatIsOpenedAgainAndAgainUsesOneClient() {
        Orders first = orders("rest").claim(0);
        List<String> requests = new CopyOnWriteArrayList<>();
        rest.fault = exchange -> {
            requests.add(exchange.request().getRequestURI());
            exchange.fail(403);
        };
        for (int retry = 0; retry < 5; retry++) {
            assertThatThrownBy(orders("rest")::state).isInstanceOf(StoreException.class);
        }
        // A new client would start by asking for the catalog's config.
        assertThat(requests).isNotEmpty().noneMatch(path -> path.endsWith("/config"));
        mendServer();
        first.load(0, DAY);
    }

    @Test
    void anOutageKeepsTheFilesAndTheCommitIsFoundAfterIt() {
        Orders orders = orders("rest").claim(0);
        Commit commit = orders.table.commit(orders.batch(0, DAY));
        onFirstCommit(exchange -> {
            exchange.serve(UnaryOperator.identity());
            exchange.fail(502);
            rest.fault = later -> later.fail(500);
        });
        for (int tries = 0; tries < 2; tries++) {
            assertThatThrownBy(commit::attempt)
                    .isInstanceOfSatisfying(
                            StoreException.class, e -> assertThat(e.isOutage()).isTrue());
        }
        mendServer();
        orders("rest").claim(1).load(1, DAY);
        assertThat(commit.attempt()).isInstanceOf(Commit.Landed.class);
        assertThat(orders("rest").files()).isEqualTo(2);
    }

    @Test
    void aCommitThatNeverArrivedIsOfferedAgain() {
        Orders orders = orders("rest").claim(0);
        Commit commit = orders.table.commit(orders.batch(0, DAY));
        onFirstCommit(exchange -> exchange.fail(500));
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        assertThat(commit.attempt()).isInstanceOf(Commit.Landed.class);
        assertThat(orders("rest").files()).isEqualTo(1);
    }

    @Test
    void aCommitThatArrivesAfterItsRepeatWasRefusedIsNotTakenForLost() {
        Orders orders = orders("rest").claim(0);
        Commit commit = orders.table.commit(orders.batch(0, DAY));
        onFirstCommit(first -> {
            HttpRequest delayed = HttpRequest.newBuilder(
                            URI.create(rest.url() + first.request().getRequestURI()))
                    .POST(BodyPublishers.ofByteArray(
                            first.request().getInputStream().readAllBytes()))
                    .build();
            first.fail(500);
            onFirstCommit(repeat -> {
                repeat.fail(409);
                onFirstCommit(next -> {
                    HttpClient.newHttpClient()
                            .sendAsync(delayed, BodyHandlers.discarding())
                            .join();
                    next.serve(UnaryOperator.identity());
                });
            });
        });

        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);

        assertThat(commit.attempt()).isInstanceOf(Commit.Landed.class);
        assertThat(orders("rest").files()).isEqualTo(1);
    }

    @Test
    void aCatalogThatDropsThePropertiesIsFoundAtTheStart() {
        rest.fault = exchange -> exchange.serve(body -> body.replace("\"varve.", "\"dropped."));
        assertThatThrownBy(() -> orders("rest").table.create(Orders.LAYOUT))
                .isInstanceOf(TableException.class)
                .hasMessageContaining("does not keep table properties");
    }

    @Test
    void aDroppedTableStopsItsWriter() {
        Orders orders = orders("rest").claim(0);
        rest.catalog.dropTable(TableIdentifier.of(database, "orders"), false);
        assertThatThrownBy(orders::state).isInstanceOf(TableException.class).hasMessageContaining("was dropped");
    }

    @Test
    void oauthAndSigV4ReachTheServerAndARefusalShowsNoSecret() {
        List<String> seen = new CopyOnWriteArrayList<>();
        rest.fault = exchange -> {
            seen.add(String.valueOf(exchange.request().getHeader("Authorization")));
            exchange.serve(UnaryOperator.identity());
        };
        orders("rest", "iceberg.catalog.credential", "id:hunter2", "iceberg.catalog.rest.auth.type", "oauth2")
                .claim(0);
        assertThat(seen.get(seen.size() - 1)).isEqualTo("Bearer client-credentials-token:sub=id");
        orders(
                        "rest",
                        "iceberg.catalog.rest.auth.type",
                        "sigv4",
                        "s3.region",
                        "eu-west-1",
                        "aws.access.key.id",
                        "test",
                        "aws.secret.access.key",
                        "test")
                .state();
        assertThat(seen.get(seen.size() - 1)).startsWith("AWS4-HMAC-SHA256 Credential=test/");

        rest.fault = exchange -> exchange.fail(403);
        assertThatThrownBy(orders("rest", "iceberg.catalog.token", "hunter2")::state)
                .isInstanceOfSatisfying(
                        StoreException.class, e -> assertThat(e.isOutage()).isFalse())
                .hasMessageContaining("credentials")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void vendedCredentialsReachTheBucketAndAreRenewed(@TempDir Path home) throws Exception {
        S3Server s3 = S3Server.shared();
        Map<String, String> own = Map.of(
                "s3.endpoint", s3.endpoint().toString(),
                "aws.access.key.id", S3Server.ACCESS_KEY,
                "aws.secret.access.key", S3Server.SECRET_KEY);
        String lake = s3.url(database);
        try (RestServer vending = new RestServer(home, own)) {
            AtomicBoolean expired = new AtomicBoolean(true);
            vending.fault = exchange -> exchange.serve(body -> {
                String config = expired.get()
                        ? "\"s3.secret-access-key\":\"old\",\"s3.session-token\":\"t\",\"s3.session-token-expires-at-ms\":\"1\""
                        : "\"s3.secret-access-key\":\"" + S3Server.SECRET_KEY + "\"";
                return body.replace(
                        "{\"metadata-location\"",
                        "{\"storage-credentials\":[{\"prefix\":\"" + lake + "\",\"config\":{\"s3.access-key-id\":\""
                                + S3Server.ACCESS_KEY + "\"," + config + "}}],\"metadata-location\"");
            });
            Map<String, String> creator = settings("rest", "catalog.url", vending.url());
            creator.putAll(own);
            new Orders(lake, creator).table.create(Orders.LAYOUT);

            creator.put("aws.secret.access.key", "wrong");
            Orders orders = new Orders(lake, creator);
            assertThatThrownBy(() -> orders.claim(0)).isInstanceOf(StoreException.class);
            expired.set(false);
            orders.claim(0).load(0, DAY);
            assertThat(orders.files()).isEqualTo(1);
        }
    }

    @Test
    void aCatalogMayChooseTheLocation() {
        Orders orders = orders("rest", "iceberg.table.location", "catalog").claim(0);
        orders.load(0, DAY);
        assertThat(orders.table.store().url()).endsWith("/warehouse/" + database + "/orders");
        assertThat(orders.table.store().list("data/" + DAY)).hasSize(1);
        assertThat(orders.table.changes(0, orders.state().version()))
                .flatMap(TableChange::added)
                .extracting(file -> file.partition().directory())
                .containsExactly(DAY);
        assertThat(folder.resolve("lake")).doesNotExist();
    }

    @Test
    void twoTablesNeverShareAName() {
        orders("rest").claim(0);
        assertThatThrownBy(() -> new Orders(lake() + "2", settings("rest")).claim(0))
                .isInstanceOf(TableException.class)
                .hasMessageContaining("another catalog.database");
    }

    @Test
    void anApiKeyThatTheCatalogQuotesIsNotShown() {
        rest.fault = exchange -> exchange.serve(body -> "{\"defaults\": \"hunter2\"}");

        assertThatThrownBy(orders("rest", "iceberg.catalog.header.X-Api-Key", "hunter2")::state)
                .hasMessageContaining("[hidden]")
                .hasMessageNotContaining("hunter2");
    }

    @Test
    void wrongSettingsAreRefusedByName() {
        assertThatThrownBy(() -> orders("rest", "catalog.url", "localhost:8181"))
                .isInstanceOf(SettingException.class)
                .hasMessageStartingWith("catalog.url");
        assertThatThrownBy(() -> orders("hive")).hasMessageContaining("thrift://HOST:PORT");
        assertThatThrownBy(() -> orders("hive", "catalog.url", "thrift://127.0.0.1:1", "catalog.database", "a.b"))
                .hasMessageStartingWith("catalog.database");
        assertThatThrownBy(() -> orders("none", "iceberg.catalog.type", "rest")).hasMessageContaining("set catalog to");
        assertThatThrownBy(orders("jdbc", "catalog.url", "jdbc:nosuch://h?password=hunter2")::state)
                .hasMessageContaining("driver")
                .hasMessageNotContaining("hunter2");
    }

    private static void onFirstCommit(RestServer.Fault fault) {
        AtomicBoolean struck = new AtomicBoolean();
        rest.fault = exchange ->
                (exchange.isCommit() && !struck.getAndSet(true) ? fault : RestServer.Fault.NONE).strike(exchange);
    }
}
