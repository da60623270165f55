package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Postgres;
import io.varve.embedded.Worker;
import io.varve.testkit.DuckDb;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

/**
 * A seeded random workload on live Postgres, landed twice: in a plain directory, and by the example config in a Delta
 * table on MinIO. Both are materialized while changes are still on their way, and in the end must equal the database.
 */
@Full
class MaterializePostgresIT {
    private static final long SEED = Long.getLong("seed", 2026);
    private static final String TOPIC = "library.public.documents";
    private static final String CHANGES = "library-changes";
    private static final String CURRENT = "library-current";
    private static final int ROUNDS = 4;
    private static final int KEYS = 150;

    /** The same text from Postgres and from DuckDB. */
    private static final String ROWS = "SELECT concat_ws('|', id, revision, price, coalesce(md5(body), 'NULL'),"
            + " coalesce(label, 'NULL')) FROM %s ORDER BY id";

    private final Random random = new Random(SEED);
    private final Launcher varve = new Launcher(Built.ROOT.resolve("varve"), Rig.folder("live"), Map.of());

    @Test
    void theCurrentRowsEqualTheDatabase() throws SQLException {
        Worker.Builder settings = Rig.worker("materialize-workers").pluginPath(Built.DEBEZIUM_PLUGINS);
        try (Postgres postgres = Postgres.start(Rig.folder("postgres"));
                Connection database = postgres.connect();
                Statement sql = database.createStatement();
                Worker worker = Rig.fork(settings, Built.newestKafka())) {
            sql.execute(
                    "CREATE TABLE documents (id int PRIMARY KEY, revision int NOT NULL, price numeric(8, 2), body text)");
            sql.execute("ALTER TABLE documents ALTER body SET STORAGE EXTERNAL");
            long events = insert(sql, 0, KEYS / 2);
            startDebezium(postgres, worker);
            Sink plain = sink("documents-plain", LakeUnderTest.disk(), worker)
                    .set("table.format", "directory")
                    .set("tasks.max", "3")
                    .start();
            Sink delta = sink("documents-delta", LakeUnderTest.minio(), worker).start();
            plain.awaitRows(events);
            delta.awaitNoLag();
            for (int round = 0; round < ROUNDS; round++) {
                if (round == 2) {
                    sql.execute("ALTER TABLE documents ADD COLUMN label text");
                }
                for (int i = 0; i < 300; i++) {
                    // One truncate in each early round, so that the last rows still have long histories.
                    events += i == 200 && round < 2 ? truncate(sql) : change(sql, round >= 2);
                }
                if (round == 1 || round == 2) {
                    materialize(round == 1 ? delta : plain);
                }
            }
            plain.awaitRows(events);
            delta.awaitNoLag();
            materialize(plain);
            materialize(delta);

            List<String> expected = rows(sql);
            assertThat(expected).hasSizeGreaterThan(KEYS / 4);
            assertThat(plain.query("SELECT count(DISTINCT __kafka_partition), count(*) FILTER (__op = 't'),"
                            + " count(*) FILTER (__old_key IS NOT NULL AND len(__unchanged) > 0) > 20 FROM landed"))
                    .containsExactly("4|2|true");
            for (LakeUnderTest lake :
                    List.of(LakeUnderTest.disk(), LakeUnderTest.minio().delta())) {
                Path files = lake.reader().apply(CURRENT + "/documents");
                assertThat(Rig.query(ROWS.formatted(DuckDb.literal(files + "/*.parquet"))))
                        .as("seed %d", SEED)
                        .isEqualTo(expected);
            }
        }
    }

    /** Runs one statement, and returns how many events it makes. */
    private long change(Statement sql, boolean hasLabel) throws SQLException {
        int id = random.nextInt(KEYS);
        int other = random.nextInt(KEYS);
        String some = " WHERE id BETWEEN " + id + " AND " + (id + random.nextInt(4));
        return switch (random.nextInt(8)) {
            case 0, 1 -> insert(sql, id, id + 2);
            case 2 -> sql.executeUpdate("DELETE FROM documents WHERE id = " + id);
            case 3 -> sql.executeUpdate("UPDATE documents SET body = " + body() + some);
            case 4 -> sql.executeUpdate("UPDATE documents SET revision = revision + 1, price = price + 0.25" + some);
            case 5 -> hasLabel ? sql.executeUpdate("UPDATE documents SET label = 'label " + other + "'" + some) : 0;
            // A new key is a delete and a create.
            default ->
                2L
                        * sql.executeUpdate(
                                "UPDATE documents SET id = %d WHERE id = %d AND NOT EXISTS (SELECT FROM documents WHERE id = %1$d)"
                                        .formatted(other, id));
        };
    }

    private long insert(Statement sql, int first, int last) throws SQLException {
        return sql.executeUpdate("INSERT INTO documents (id, revision, price, body) SELECT id, 0, id * 1.5, " + body()
                + " FROM generate_series(" + first + ", " + last + ") AS id ON CONFLICT DO NOTHING");
    }

    private long truncate(Statement sql) throws SQLException {
        sql.execute("TRUNCATE documents");
        return 1 + insert(sql, 0, KEYS / 3);
    }

    /** Mostly large enough for Postgres to keep out of line. */
    private String body() {
        int kind = random.nextInt(10);
        return kind == 0 ? "NULL" : "repeat(md5(id || '/" + random.nextLong() + "'), " + (kind == 1 ? 1 : 100) + ")";
    }

    private static void startDebezium(Postgres postgres, Worker worker) {
        Rig.broker().createTopic(TOPIC, 4);
        Map<String, String> source = new HashMap<>(postgres.debeziumSettings());
        source.put("topic.prefix", "library");
        source.put("skipped.operations", "none");
        for (String converter : List.of("key.converter", "value.converter")) {
            source.put(converter, "io.varve.converter.AvroConverter");
            source.put(converter + ".schema.registry.url", Rig.registry().url());
        }
        worker.api().put("documents-source", source);
        worker.api().awaitRunning("documents-source");
    }

    /** The example config, with this test's addresses and topic, and a shorter wait. */
    private static Sink sink(String name, LakeUnderTest lake, Worker worker) {
        Sink sink = new Sink(name, new Topic(TOPIC, 4, Rig.registry().url(), 0), lake).like("debezium-to-delta.json");
        sink.config().keySet().removeAll(List.of("topics.regex", "table.name.regex", "s3.endpoint"));
        lake.settings().forEach(sink::set);
        return sink.set("topics", TOPIC)
                .set("table.name", CHANGES + "/documents")
                .writingTo(CHANGES + "/documents")
                .on(worker.api());
    }

    private void materialize(Sink sink) {
        String lake = sink.config().get("lake.url").replaceFirst("/?$", "/");
        List<String> command = new ArrayList<>(List.of("materialize", lake + CHANGES, lake + CURRENT));
        sink.config().forEach((key, value) -> {
            if (key.startsWith("s3.") || key.startsWith("aws.")) {
                command.addAll(List.of("--set", key + "=" + value));
            }
        });
        Launcher.Run run = varve.run(command.toArray(String[]::new));
        assertThat(run.exitCode()).as("%s", run).isZero();
    }

    private static List<String> rows(Statement sql) throws SQLException {
        List<String> rows = new ArrayList<>();
        try (ResultSet result = sql.executeQuery(ROWS.formatted("documents"))) {
            while (result.next()) {
                rows.add(result.getString(1));
            }
        }
        return rows;
    }
}
