package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Worker;
import io.varve.testkit.DuckDb;
import io.varve.testkit.MongoDocuments;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

/**
 * Seeded random workloads on live MySQL and MongoDB go through Debezium, the transform and the sink. They are
 * materialized halfway and at the end, and must then equal the databases. One test has both, so that they share a
 * worker and the starts of Spark.
 */
@Full
class MaterializeMySqlAndMongoIT {
    private static final long SEED = Long.getLong("seed", 2026);
    private static final String CHANGES = "live-changes";
    private static final String CURRENT = "live-current";
    private static final int PARTITIONS = 2;

    private final LakeUnderTest lake = LakeUnderTest.disk();
    private final Launcher varve = new Launcher(Built.ROOT.resolve("varve"), Rig.folder("live"), Map.of());

    @Test
    void theCurrentRowsEqualTheDatabases() throws SQLException {
        Worker.Builder settings = Rig.worker("mysql-and-mongodb")
                .pluginPath(Built.DEBEZIUM_PLUGINS)
                .pluginPath(Built.DEBEZIUM_MONGODB_PLUGINS);
        try (MySqlWorkload mysql = new MySqlWorkload(SEED);
                MongoWorkload mongo = new MongoWorkload(SEED);
                Worker worker = Rig.fork(settings, Built.newestKafka())) {
            Sink stock = connect(worker, "mysql", "stock", mysql.debeziumSettings());
            Sink orders = connect(worker, "mongo", "orders", mongo.debeziumSettings());
            stock.awaitRows(mysql.events());
            orders.awaitRows(mongo.events());
            for (int round = 0; round < 2; round++) {
                mysql.runTransactions(40);
                mongo.runChanges(50);
                stock.awaitRows(mysql.events());
                orders.awaitRows(mongo.events());
                Launcher.Run run = varve.run("materialize", directory(CHANGES), directory(CURRENT));
                assertThat(run.exitCode()).as("%s", run).isZero();
            }

            assertThat(mysql.compressedTransactions()).isGreaterThan(50);
            assertThat(Rig.query(MySqlWorkload.ROWS.formatted(current("stock"))))
                    .as("seed %d", SEED)
                    .hasSizeGreaterThan(20)
                    .isEqualTo(mysql.rows());
            assertThat(orders.query("SELECT count(*) FILTER (document IS NULL AND __patch IS NOT NULL) > 100,"
                            + " count(*) FILTER (__patch LIKE '%\"size\"%') > 0 FROM landed"))
                    .containsExactly("true|true");
            assertThat(MongoDocuments.differences(
                            mongo.documents(), Rig.query("SELECT document FROM " + current("orders"))))
                    .as("seed %d", SEED)
                    .isEmpty();
        }
    }

    /** Starts Debezium, and a sink for the topic of its one table. */
    private Sink connect(Worker worker, String prefix, String table, Map<String, String> database) {
        Topic topic =
                new Topic(prefix + ".app." + table, PARTITIONS, Rig.registry().url(), 0);
        Rig.broker().createTopic(topic.name(), PARTITIONS);
        Map<String, String> source = new HashMap<>(database);
        source.put("topic.prefix", prefix);
        Sink sink = new Sink(topic, lake)
                .set("transforms", "unwrap")
                .set("transforms.unwrap.type", "io.varve.smt.UnwrapDebezium")
                .set("table.name", CHANGES + "/" + table)
                .writingTo(CHANGES + "/" + table)
                .on(worker.api());
        for (String converter : new String[] {"key.converter", "value.converter"}) {
            Map<String, String> avro = Map.of(
                    converter,
                    "io.varve.converter.AvroConverter",
                    converter + ".schema.registry.url",
                    topic.registryUrl());
            source.putAll(avro);
            avro.forEach(sink::set);
        }
        worker.api().put(prefix + "-source", source);
        worker.api().awaitRunning(prefix + "-source");
        return sink.start();
    }

    private String directory(String name) {
        return lake.reader().apply(name).toString();
    }

    private String current(String table) {
        return DuckDb.literal(directory(CURRENT + "/" + table) + "/*.parquet");
    }
}
