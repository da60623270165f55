package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Postgres;
import io.varve.embedded.Worker;
import io.varve.testkit.DuckDb;
import io.varve.testkit.PostgresWorkload;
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

    /** The same text from Postgres and from DuckDB. */
    private static final String ROWS = "SELECT concat_ws('|', id, revision, price, coalesce(md5(body), 'NULL'),"
            + " coalesce(label, 'NULL')) FROM %s ORDER BY id";

    private final Launcher varve = new Launcher(Built.ROOT.resolve("varve"), Rig.folder("live"), Map.of());

    @Test
    void theCurrentRowsEqualTheDatabase() throws SQLException {
        Worker.Builder settings = Rig.worker("materialize-workers").pluginPath(Built.DEBEZIUM_PLUGINS);
        try (Postgres postgres = Postgres.start(Rig.folder("postgres"));
                Connection database = postgres.connect();
                Statement sql = database.createStatement();
                Worker worker = Rig.fork(settings, Built.newestKafka())) {
            PostgresWorkload workload = new PostgresWorkload(sql, new Random(SEED));
            long events = workload.create();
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
                    workload.addLabel();
                }
                for (int i = 0; i < 300; i++) {
                    // One truncate in each early round, so that the last rows still have long histories.
                    events += i == 200 && round < 2 ? workload.truncate() : workload.change();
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
            assertThat(expected).hasSizeGreaterThan(PostgresWorkload.KEYS / 4);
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
