package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Postgres;
import io.varve.embedded.Worker;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** Live Debezium on Postgres, with the table's schema changing between its rows, into the example config. */
@Full
class DebeziumIT {
    private static final String TOPIC = "shop.public.accounts";

    /** The same text from Postgres and from DuckDB. */
    private static final String ROW = "concat_ws('|', id, coalesce(owner, 'NULL'), balance, visits, opened,"
            + " (extract(epoch FROM seen) * 1000)::bigint, coalesce(tier, 'NULL'))";

    @Test
    void theFilesHoldWhatTheDatabaseHeld() throws SQLException {
        Worker.Builder settings = Rig.worker("debezium-workers").pluginPath(Built.DEBEZIUM_PLUGINS);
        try (Postgres postgres = Postgres.start(Rig.folder("postgres"));
                Connection database = postgres.connect();
                Statement sql = database.createStatement();
                Worker worker = Rig.fork(settings, Built.newestKafka())) {
            sql.execute("""
                    CREATE TABLE accounts (id int PRIMARY KEY, owner text DEFAULT 'nobody', balance numeric(8, 2),
                        visits int, opened date, seen timestamptz, legacy text)""");
            long changes = insert(sql, 1, 500);
            Sink sink = startConnectors(postgres, worker);
            sink.awaitRows(changes);

            changes += insert(sql, 501, 800);
            sql.execute("ALTER TABLE accounts ADD COLUMN tier text");
            changes += sql.executeUpdate("UPDATE accounts SET tier = 'gold', owner = NULL WHERE id % 3 = 0");
            sql.execute("ALTER TABLE accounts ALTER visits TYPE bigint, ALTER balance TYPE numeric(14, 2)");
            changes += sql.executeUpdate(
                    "UPDATE accounts SET visits = visits + 5000000000, balance = balance + 1e10 WHERE id % 5 = 0");
            sql.execute("ALTER TABLE accounts DROP COLUMN legacy");
            changes += insert(sql, 801, 1_000);
            changes += sql.executeUpdate("DELETE FROM accounts WHERE id % 7 = 0");
            // A new key is a delete and a create.
            changes += 2L * sql.executeUpdate("UPDATE accounts SET id = id + 10000 WHERE id % 50 = 0");
            sink.awaitRows(changes);

            assertThat(sink.rows()).isEqualTo(changes);
            assertThat(sink.query("SELECT " + ROW + " FROM landed QUALIFY NOT __deleted AND"
                            + " row_number() OVER (PARTITION BY id ORDER BY __kafka_offset DESC) = 1 ORDER BY id"))
                    .isEqualTo(rows(sql));
            assertThat(sink.query("SELECT DISTINCT typeof(balance), typeof(visits), typeof(opened) FROM landed"))
                    .containsExactly("DECIMAL(14,2)|BIGINT|DATE");
        }
    }

    private static Sink startConnectors(Postgres postgres, Worker worker) {
        Map<String, String> avro = new HashMap<>();
        for (String converter : List.of("key.converter", "value.converter")) {
            avro.put(converter, "io.varve.converter.AvroConverter");
            avro.put(converter + ".schema.registry.url", Rig.registry().url());
        }
        Rig.broker().createTopic(TOPIC, 3);
        Map<String, String> source = new HashMap<>(postgres.debeziumSettings());
        source.put("topic.prefix", "shop");
        source.putAll(avro);
        worker.api().put("debezium", source);
        worker.api().awaitRunning("debezium");

        Sink sink = new Sink(new Topic(TOPIC, 3, Rig.registry().url(), 0), LakeUnderTest.s3())
                .like("debezium-to-s3.json")
                .writingTo("accounts");
        return sink.on(worker.api()).start();
    }

    private static long insert(Statement sql, int first, int last) throws SQLException {
        return sql.executeUpdate("""
                INSERT INTO accounts (id, owner, balance, visits, opened, seen)
                SELECT n, 'owner ' || n, n * 1.37, n, DATE '1969-06-01' + n,
                       TIMESTAMPTZ '2026-03-29 00:00+01' + n * INTERVAL '61.125 seconds'
                FROM generate_series(%d, %d) AS n""".formatted(first, last));
    }

    private static List<String> rows(Statement sql) throws SQLException {
        List<String> rows = new ArrayList<>();
        try (ResultSet result = sql.executeQuery("SELECT " + ROW + " FROM accounts ORDER BY id")) {
            while (result.next()) {
                rows.add(result.getString(1));
            }
        }
        return rows;
    }
}
