package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Postgres;
import io.varve.embedded.Wait;
import io.varve.iceberg.RestServer;
import io.varve.testkit.DuckDb;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/**
 * Follows the README, the guides and the example configs that start from a database, and reads their tables with delta-rs
 * and pyiceberg.
 */
@Full
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class DatabaseGuidesIT {
    private static final String MIRRORING = "docs/guides/database-to-table.md";
    private static final String CATALOG_URL = "http://iceberg-rest:8181";
    private static final Set<String> LOGIN =
            Set.of("database.hostname", "database.port", "database.user", "database.password", "database.dbname");

    /** The same text from Postgres and from DuckDB. */
    private static final String ORDERS = "SELECT concat_ws('|', id, total, note) FROM %s ORDER BY id";

    /** Saves a table's rows as one Parquet file. delta-rs's threads can abort an interpreter that exits in the usual way. */
    private static final String READ = """
            import os, sys, pyarrow, pyarrow.parquet
            table, *s3 = sys.argv[1:]
            if not s3:
                from deltalake import DeltaTable, QueryBuilder
                query = QueryBuilder().register("t", DeltaTable(table))
                query.execute("SET datafusion.execution.target_partitions = 1")
                rows = query.execute("SELECT * FROM t").read_all()
            else:
                from pyiceberg.catalog.rest import RestCatalog
                from pyiceberg.table import StaticTable
                keys = dict(zip(["s3.endpoint", "s3.access-key-id", "s3.secret-access-key", "s3.region", "uri"], s3))
                if "://" in table:
                    found = StaticTable.from_metadata(table, keys)
                else:
                    found = RestCatalog("rest", **keys).load_table(table)
                rows = found.scan().to_arrow()
            pyarrow.parquet.write_table(pyarrow.table(rows), "rows.parquet")
            os._exit(0)""";

    private final Path folder = Rig.folder("guide");
    private Postgres postgres;
    private RestServer catalog;
    private Guide mirroring;

    @BeforeAll
    void capturePostgres() throws Exception {
        catalog = new RestServer(Rig.folder("catalog"), S3Server.shared().settings());
        postgres = Postgres.start(Rig.folder("postgres"));
        execute("""
                CREATE TABLE orders (id int PRIMARY KEY, total numeric(8, 2), note text);
                INSERT INTO orders SELECT n, n * 1.5, 'new' FROM generate_series(1, 20) AS n;
                CREATE TABLE parcels (id int PRIMARY KEY, zip int, grams int, sender text, legacy text);
                INSERT INTO parcels SELECT n, n * 100, n, 'ann', 'old' FROM generate_series(1, 3) AS n""");
        mirroring = guide(MIRRORING);
        Guide.Request source = mirroring.nextConfig();
        mirroring.save(withLogin(source, postgres.debeziumSettings()));
        execute(mirroring.next("sql"));
        mirroring.run();
        awaitRecords("depot.public.orders", 20);
        awaitRecords("depot.public.parcels", 3);

        execute("UPDATE orders SET note = 'paid' WHERE id <= 5; DELETE FROM orders WHERE id = 20");
        // A delete is followed by a tombstone.
        awaitRecords("depot.public.orders", 27);
    }

    @AfterAll
    void stopServers() throws Exception {
        Rig.connect().delete("depot-source");
        postgres.close();
        catalog.close();
    }

    @Test
    void theReadmesIcebergTable() throws IOException, SQLException {
        Guide readme = guide("README.md");
        assertThat(readme.next("sh")).contains("./varve demo");
        assertThat(readme.next("sh")).contains("unzip");
        readme.save(readme.nextConfig());
        readme.run();
        try (Sink sink = sink("orders-mirror", "depot.public.orders")) {
            sink.awaitNoLag();
            assertThat(Rig.query(ORDERS.formatted(iceberg(S3Server.shared().url("mirror/depot.public.orders")))))
                    .isEqualTo(orders());
        }
    }

    @Test
    void theHistoryAndTheCurrentRows() throws IOException, SQLException {
        Guide guide = guide("docs/guides/choosing.md");
        guide.save(guide.nextConfig());
        guide.run();
        try (Sink sink = sink("depot-history", "depot.public.orders")) {
            sink.awaitNoLag();
            guide.run();
            assertThat(Rig.query(ORDERS.formatted(delta("current/orders")))).isEqualTo(orders());
            guide.assertFollowedToTheEnd();
        }
    }

    @Test
    void liveDeltaTablesWhoseSourceThenChanges() throws IOException, SQLException {
        assertThat(mirroring.nextSettings()).containsKey("database.server.id");
        mirroring.save(mirroring.nextConfig());
        mirroring.run();
        try (Sink sink = sink("depot-sink", "depot.public.parcels")) {
            sink.awaitNoLag();
            sink("depot-sink", "depot.public.orders").awaitNoLag();
            assertThat(mirroring.run()).containsPattern("orders +healthy +19 ");
            assertThat(Rig.query(ORDERS.formatted(delta("depot/orders")))).isEqualTo(orders());
            mirroring.assertFollowedToTheEnd();

            followTheGuideToChangedTables(sink);
        }
    }

    @Test
    void aLiveIcebergTableOfMySqlInARestCatalog() throws IOException, SQLException {
        Guide guide = new Guide(MIRRORING, folder, "shop", "app", "public", "app", CATALOG_URL, catalog.url());
        try (MySqlWorkload mysql = new MySqlWorkload(1)) {
            Guide.Request source = guide.nextConfig();
            source.config().keySet().removeAll(List.of("plugin.name", "database.dbname"));
            source.config().putAll(guide.nextSettings());
            guide.save(withLogin(source, mysql.debeziumSettings()));
            for (String statement : guide.next("sql").lines().toList()) {
                mysql.update(statement);
            }
            guide.run();
            awaitRecords("app.app.stock", mysql.events());
            Guide.Request mirror = guide.nextConfig();
            mirror.config().putAll(guide.nextSettings());
            guide.save(mirror);
            guide.run();
            try (Sink sink = sink("app-sink", "app.app.stock")) {
                sink.awaitNoLag();
                mysql.update("DELETE FROM app.stock WHERE id = 0");
                mysql.update("COMMIT");
                // The delete and its tombstone.
                awaitRecords("app.app.stock", mysql.events() + 2);
                sink.awaitNoLag();
                assertThat(Rig.query(MySqlWorkload.ROWS.formatted(iceberg("app.stock"))))
                        .isNotEmpty()
                        .isEqualTo(mysql.rows());
                assertThat(guide.run()).containsPattern("stock +healthy");
            } finally {
                Rig.connect().delete(source.name());
            }
        }
    }

    @Test
    void theExampleOfUpserts() throws SQLException {
        try (Sink sink = example("debezium-upsert").start()) {
            sink.awaitNoLag();
            assertThat(Rig.query(ORDERS.formatted(delta("debezium-upsert/orders"))))
                    .isEqualTo(orders());
        }
    }

    @Test
    void theExampleOfChangesInIceberg() {
        try (Sink sink = example("debezium-to-iceberg").start()) {
            sink.awaitNoLag();
            assertThat(Rig.query("SELECT __op, count(*) FROM " + iceberg("depot.orders") + " GROUP BY 1"))
                    .containsExactlyInAnyOrder("r|20", "u|5", "d|1");
        }
    }

    /** A sink with an example's config, and a lake of that name. */
    private Sink example(String name) {
        Sink sink = sink(name, "depot.public.orders").like(name + ".json");
        sink.config().replaceAll((key, value) -> value.replace("shop", "depot").replace(CATALOG_URL, catalog.url()));
        return sink.set("lake.url", S3Server.shared().url(name));
    }

    private void followTheGuideToChangedTables(Sink sink) throws IOException, SQLException {
        String topic = "depot.public.parcels";
        Guide guide = new Guide("docs/guides/source-table-changed.md", folder, "shop", "depot", "orders", "parcels");
        execute("""
                ALTER TABLE parcels ADD COLUMN tier text DEFAULT 'basic', DROP COLUMN legacy, ALTER grams TYPE bigint;
                ALTER TABLE parcels RENAME sender TO shipper;
                UPDATE parcels SET grams = 5000000000 WHERE id = 1""");
        awaitRecords(topic, 4);
        sink.awaitNoLag();
        assertThat(parcels("zip, grams, sender, shipper, legacy, tier"))
                .containsExactly(
                        "100|5000000000|NULL|ann|NULL|basic", "200|2|ann|NULL|old|NULL", "300|3|ann|NULL|old|NULL");

        execute("ALTER TABLE parcels ALTER zip TYPE text; UPDATE parcels SET zip = 'N1 9GU' WHERE id = 2");
        assertThat(sink.awaitFailure()).contains("zip");
        guide.run();
        Wait.until("the task to restart", () -> sink.api().failure(sink.name()).isEmpty());
        execute(guide.next("sql"));
        awaitRecords(topic, 8);
        sink.awaitNoLag();
        assertThat(parcels("zip, zip__2, sender, shipper, legacy, tier"))
                .containsExactly(
                        "NULL|100|NULL|ann|NULL|basic",
                        "NULL|N1 9GU|NULL|ann|NULL|basic",
                        "NULL|300|NULL|ann|NULL|basic");
        guide.assertFollowedToTheEnd();
    }

    /** Other tests have topics that start with {@code shop}. */
    private Guide guide(String page) throws IOException {
        return new Guide(page, folder, "shop", "depot");
    }

    private static Guide.Request withLogin(Guide.Request source, Map<String, String> database) {
        source.config().replaceAll((key, value) -> LOGIN.contains(key) ? database.get(key) : value);
        return source;
    }

    private static Sink sink(String name, String topic) {
        return new Sink(name, topic(topic), LakeUnderTest.s3());
    }

    private static Topic topic(String name) {
        return new Topic(name, 1, Rig.registry().url(), 0);
    }

    private static void awaitRecords(String topic, long count) {
        Wait.until(
                count + " records in " + topic,
                () -> Wait.result(Rig.broker().admin().listTopics().names()).contains(topic)
                        && topic(topic).endOffsets().values().stream().allMatch(end -> end >= count));
    }

    private void execute(String sql) throws SQLException {
        try (Connection connection = postgres.connect();
                Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    private List<String> orders() throws SQLException {
        List<String> rows = new ArrayList<>();
        try (Connection connection = postgres.connect();
                Statement statement = connection.createStatement();
                ResultSet result = statement.executeQuery(ORDERS.formatted("orders"))) {
            while (result.next()) {
                rows.add(result.getString(1));
            }
        }
        return rows;
    }

    private static List<String> parcels(String columns) {
        return Rig.query("SELECT " + columns + " FROM " + delta("depot/parcels") + " ORDER BY id");
    }

    private static String delta(String table) {
        return read(
                "deltalake",
                S3Server.shared().download(table, Rig.folder("copy")).toString());
    }

    /** Takes a table's URL, or its name in the catalog. */
    private String iceberg(String table) {
        S3Server s3 = S3Server.shared();
        return read(
                "readers",
                table,
                s3.endpoint().toString(),
                S3Server.ACCESS_KEY,
                S3Server.SECRET_KEY,
                "us-east-1",
                catalog.url());
    }

    /** Runs {@link #READ} in an environment of {@code VARVE_TOOLS}, and returns what to put after FROM. */
    private static String read(String environment, String... arguments) {
        Path rows = Rig.folder("rows");
        String python =
                Path.of(System.getenv("VARVE_TOOLS"), environment, "bin/python").toString();
        Launcher.Run run = new Launcher(
                        List.of(python, "-c", READ), rows, Map.of("AWS_EC2_METADATA_DISABLED", "true", "no_proxy", "*"))
                .run(arguments);
        assertThat(run.exitCode()).as("%s", run).isZero();
        return DuckDb.literal(rows.resolve("rows.parquet"));
    }
}
