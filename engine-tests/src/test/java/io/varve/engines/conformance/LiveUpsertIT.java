package io.varve.engines.conformance;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.embedded.Broker;
import io.varve.embedded.ConnectApi;
import io.varve.embedded.Postgres;
import io.varve.embedded.Wait;
import io.varve.embedded.Worker;
import io.varve.embedded.WorkerProcess;
import io.varve.engines.Engines;
import io.varve.engines.Plugin;
import io.varve.testkit.PostgresWorkload;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.OffsetSpec;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

/**
 * Debezium and three upsert sinks follow a Postgres table under a random workload, on two workers that are frozen and
 * killed. Then every engine must read the database's rows. {@code -Dseed=N} chooses the workload and the faults' moments.
 */
@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class LiveUpsertIT {
    private static final long SEED = Long.getLong("seed", 2026);
    private static final Path ROOT = Path.of(System.getProperty("varve.root"));
    private static final String TOPIC = "library.public.documents";
    private static final String SOURCE = "source";
    private static final List<String> SINKS = List.of("live_delta", "live_iceberg_2", "live_iceberg_3");
    private static final List<String> COLUMNS = List.of("id", "revision", "price", "body", "label");
    private static final int PARTITIONS = 3;
    private static final int SESSION_MS = 3_000;

    private final Random random = new Random(SEED);
    private final List<WorkerProcess> workers = new ArrayList<>();
    private Path scratch;

    @AfterEach
    void killWorkers() {
        workers.forEach(WorkerProcess::kill);
    }

    @Test
    void everyEngineReadsTheDatabasesRows() throws IOException, SQLException {
        scratch = Files.createTempDirectory(Path.of("target").toAbsolutePath(), "live");
        List<JsonNode> expected = followPostgres();
        assertThat(expected).hasSizeGreaterThan(PostgresWorkload.KEYS / 4);

        Map<String, JsonNode> read = new HashMap<>();
        readDelta(read);
        readIceberg(read);

        assertThat(read)
                .allSatisfy((reader, rows) -> assertThat(lines(rows))
                        .as("%s, with seed %d", reader, SEED)
                        .containsExactlyInAnyOrderElementsOf(lines(expected)));
    }

    /** Returns the database's rows, once the tables have taken all of its changes. */
    private List<JsonNode> followPostgres() throws SQLException {
        try (Broker broker = Broker.start(scratch.resolve("kafka"));
                Postgres postgres = Postgres.start(scratch.resolve("postgres"));
                Connection database = postgres.connect();
                Statement sql = database.createStatement()) {
            PostgresWorkload workload = new PostgresWorkload(sql, random);
            workload.create();
            broker.createTopic(TOPIC, PARTITIONS);
            workers.add(start(broker, 0));
            workers.add(start(broker, 1));
            startConnectors(postgres);

            workUntilACommit(workload, 0);
            workUntilACommit(workload, 1);
            workers.get(1).freeze();
            workload.truncate();
            work(workload, 2 * SESSION_MS);
            workers.get(1).thaw();
            workUntilACommit(workload, 1);
            workload.addLabel();

            int victim = debeziumsWorker();
            workUntilACommit(workload, victim);
            workers.get(victim).kill();
            work(workload, SESSION_MS);
            workUntilACommit(workload, 1 - victim);
            work(workload, 1_000);

            awaitAllChanges(broker, sql, workers.get(1 - victim).api());
            killWorkers();
            return rows(sql);
        }
    }

    /** Goes on for a random part of the next commit's interval too, so that a fault can meet any step of it. */
    private void workUntilACommit(PostgresWorkload workload, int worker) {
        long before = commits(worker);
        Wait.until("a commit in " + workers.get(worker).log(), () -> {
            work(workload, 200);
            return commits(worker) > before;
        });
        work(workload, random.nextInt(1_500));
    }

    private static void work(PostgresWorkload workload, int millis) {
        try {
            for (int passed = 0; passed < millis; passed += 50) {
                workload.change();
                Wait.sleep(Duration.ofMillis(50));
            }
        } catch (SQLException e) {
            throw new IllegalStateException(e);
        }
    }

    private long commits(int worker) {
        try (Stream<String> lines = Files.lines(workers.get(worker).log(), StandardCharsets.ISO_8859_1)) {
            return lines.filter(line -> line.contains("Applied ")).count();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private int debeziumsWorker() {
        ConnectApi first = workers.get(0).api();
        String id = first.call("GET", "/connectors/" + SOURCE + "/status", null)
                .at("/tasks/0/worker_id")
                .asText();
        return id.endsWith(":" + first.url().getPort()) ? 0 : 1;
    }

    /** Debezium sends changes in order, so it has sent them all once a later table's row is in Kafka. */
    private static void awaitAllChanges(Broker broker, Statement sql, ConnectApi api) throws SQLException {
        String marker = "library.public.marker";
        broker.createTopic(marker, 1);
        sql.execute("CREATE TABLE marker (id int PRIMARY KEY); INSERT INTO marker VALUES (1)");
        Admin admin = broker.admin();
        Wait.until("Debezium's last event", () -> {
            api.requireNoFailure(SOURCE);
            return end(admin, new TopicPartition(marker, 0)) > 0;
        });
        for (String sink : SINKS) {
            Wait.until(sink + " to take every event", () -> {
                api.requireNoFailure(sink);
                Map<TopicPartition, OffsetAndMetadata> taken = Wait.result(
                        admin.listConsumerGroupOffsets("connect-" + sink).partitionsToOffsetAndMetadata());
                return taken.size() == PARTITIONS
                        && taken.entrySet().stream()
                                .allMatch(offset -> offset.getValue().offset() == end(admin, offset.getKey()));
            });
        }
    }

    private static long end(Admin admin, TopicPartition partition) {
        return Wait.result(admin.listOffsets(Map.of(partition, OffsetSpec.latest()))
                        .partitionResult(partition))
                .offset();
    }

    private WorkerProcess start(Broker broker, int number) {
        try {
            Path plugins = Files.createDirectories(scratch.resolve("plugins-" + number));
            Files.createSymbolicLink(plugins.resolve("varve"), Plugin.jars());
            return Worker.builder(broker.bootstrapServers(), scratch.resolve("worker-" + number))
                    .pluginPath(plugins)
                    .pluginPath(ROOT.resolve("it-tests/debezium/target/plugins"))
                    .set("key.converter", "org.apache.kafka.connect.json.JsonConverter")
                    .set("offset.flush.interval.ms", "2000")
                    .set("scheduled.rebalance.max.delay.ms", "0")
                    .set("heartbeat.interval.ms", "300")
                    .set("consumer.heartbeat.interval.ms", "300")
                    .set("session.timeout.ms", Integer.toString(SESSION_MS))
                    .set("consumer.session.timeout.ms", Integer.toString(SESSION_MS))
                    .fork(
                            Files.readString(ROOT.resolve("embedded/target/kafka.classpath"))
                                    .strip(),
                            "512m",
                            List.of(
                                    "-XX:+UseSerialGC",
                                    "-XX:TieredStopAtLevel=1",
                                    "-Dorg.slf4j.simpleLogger.showDateTime=true",
                                    "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn",
                                    "-Dorg.slf4j.simpleLogger.log.io.varve=info"));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private void startConnectors(Postgres postgres) {
        Map<String, String> source = new HashMap<>(postgres.debeziumSettings());
        source.putAll(Map.of("topic.prefix", "library", "skipped.operations", "none"));
        // A frozen worker's task keeps the replication slot until it wakes.
        source.putAll(Map.of("slot.max.retries", "600", "slot.retry.delay.ms", "300"));
        ConnectApi api = workers.get(0).api();
        api.put(SOURCE, source);
        for (String sink : SINKS) {
            Map<String, String> config = new HashMap<>(Map.of(
                    "connector.class", "io.varve.connector.VarveSinkConnector",
                    "tasks.max", "2",
                    "topics", TOPIC,
                    "transforms", "unwrap",
                    "transforms.unwrap.type", "io.varve.smt.UnwrapDebezium",
                    "write.mode", "upsert",
                    "table.name", sink,
                    "commit.interval.ms", "1500",
                    "buffer.dir", scratch.resolve("buffer").toString()));
            if (sink.equals("live_delta")) {
                config.putAll(S3Server.shared().settings());
                config.putAll(Map.of(
                        "table.format", "delta", "lake.url", S3Server.shared().url("live")));
            } else {
                config.putAll(Map.of("table.format", "iceberg", "lake.url", "file://" + scratch.resolve("lake")));
                config.put("iceberg.format.version", sink.substring(sink.length() - 1));
            }
            api.put(sink, config);
        }
    }

    private void readDelta(Map<String, JsonNode> read) {
        String url = S3Server.shared().url("live") + "/live_delta";
        Path copy = S3Server.shared().download("live/live_delta", scratch.resolve("copy"));
        Trino trino = Trino.delta(Installed.SHARED.trinoForDelta(), "live");
        trino.run("CALL system.register_table('default', 'documents', '" + url + "')");
        read.put("Trino on Delta", trino.select("documents", COLUMNS));
        read.put("Spark on Delta", withSpark("delta.`" + copy + "`"));
        read.put("delta-rs", withPython("deltalake", "delta-rs", copy.toString()));
    }

    private void readIceberg(Map<String, JsonNode> read) {
        Trino trino = Trino.iceberg(Installed.SHARED.trino(), scratch.resolve("live_iceberg"));
        for (String name : SINKS.subList(1, 3)) {
            Path table = scratch.resolve("lake").resolve(name);
            String metadata = newestMetadata(table);
            trino.run(
                    "CALL system.register_table('default', '%s', 'file://%s', '%s')".formatted(name, table, metadata));
            read.put("Trino on " + name, trino.select(name, COLUMNS));
            Engines.SPARK.sql("CREATE TEMPORARY VIEW " + name + " USING iceberg OPTIONS (path 'file://" + table + "')");
            read.put("Spark on " + name, withSpark(name));
            read.put("pyiceberg on " + name, withPython("readers", "pyiceberg", table + "/metadata/" + metadata));
        }
    }

    private static String newestMetadata(Path table) {
        return new Landing(table.getFileName().toString(), "file://" + table, Map.of(), null).metadataFile();
    }

    private static JsonNode withSpark(String table) {
        return SparkShell.run(Engines.SPARK, "SELECT " + String.join(", ", COLUMNS) + " FROM " + table);
    }

    private static JsonNode withPython(String environment, String library, String path) {
        return Installed.SHARED
                .python(environment)
                .ask(Stream.concat(Stream.of(library, path), COLUMNS.stream()).toList());
    }

    private static List<JsonNode> rows(Statement sql) throws SQLException {
        List<JsonNode> rows = new ArrayList<>();
        try (ResultSet result = sql.executeQuery("SELECT " + String.join(", ", COLUMNS) + " FROM documents")) {
            while (result.next()) {
                List<Object> row = new ArrayList<>();
                for (String column : COLUMNS) {
                    row.add(result.getObject(column));
                }
                rows.add(Cells.of(row));
            }
        }
        return rows;
    }

    /** Each row as text, in which a large body is shortened to the part that it repeats. */
    private static List<String> lines(Iterable<JsonNode> rows) {
        List<String> lines = new ArrayList<>();
        rows.forEach(row -> lines.add(row.toString().replaceAll("([0-9a-f]{32})\\1{99}", "$1 x 100")));
        return lines;
    }
}
