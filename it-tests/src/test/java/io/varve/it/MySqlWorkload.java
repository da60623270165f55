package io.varve.it;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.embedded.Loopback;
import io.varve.embedded.Wait;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;

/** A MySQL server that compresses the transactions in its binlog, and random changes to its table {@code app.stock}. */
final class MySqlWorkload implements AutoCloseable {
    /** The same text from MySQL and from DuckDB. */
    static final String ROWS = "SELECT concat_ws('|', id, revision, price, label) FROM %s ORDER BY id";

    private static final int KEYS = 60;

    private final int port = Loopback.freePort();
    private final Random random;
    private final InstalledProgram server;
    private final Connection connection;
    private long events;

    MySqlWorkload(long seed) throws SQLException {
        random = new Random(seed);
        String data = "--datadir=" + Rig.folder("mysql");
        String user = "--user=" + System.getProperty("user.name");
        InstalledProgram setUp =
                InstalledProgram.start("mysql/bin/mysqld", "--no-defaults", "--initialize-insecure", data, user);
        assertThat(Wait.result(setUp.process().onExit()).exitValue())
                .as("see %s", setUp.log())
                .isZero();
        server = InstalledProgram.start(
                "mysql/bin/mysqld",
                "--no-defaults",
                data,
                user,
                "--bind-address=" + Loopback.HOST,
                "--port=" + port,
                "--socket=mysql.sock",
                "--mysqlx=OFF",
                "--server-id=1",
                "--log-bin=binlog",
                "--binlog-transaction-compression=ON",
                "--innodb-flush-log-at-trx-commit=0",
                "--sync-binlog=0",
                "--default-time-zone=+00:00");
        server.awaitReady(this::acceptsConnections);
        connection = connect();
        update("CREATE DATABASE app");
        update("CREATE TABLE app.stock (id int PRIMARY KEY, revision int NOT NULL, price decimal(8, 2), label text)");
        for (int id = 0; id < KEYS; id += 2) {
            events += insert(id);
        }
        connection.setAutoCommit(false);
    }

    Map<String, String> debeziumSettings() {
        return Map.of(
                "connector.class", "io.debezium.connector.mysql.MySqlConnector",
                "database.hostname", Loopback.HOST,
                "database.port", Integer.toString(port),
                "database.user", "root",
                "database.password", "",
                "database.server.id", "2",
                "database.include.list", "app",
                "include.schema.changes", "false",
                "schema.history.internal.kafka.bootstrap.servers", Rig.broker().bootstrapServers(),
                "schema.history.internal.kafka.topic", "mysql-schema-history");
    }

    /** The change events so far, counting a snapshot of the first rows. */
    long events() {
        return events;
    }

    /** Each transaction has several statements on overlapping rows, so that row numbers repeat at one position. */
    void runTransactions(int count) throws SQLException {
        for (int transaction = 0; transaction < count; transaction++) {
            int near = random.nextInt(KEYS);
            for (int statement = 0; statement < 5; statement++) {
                events += change(near + random.nextInt(4));
            }
            connection.commit();
        }
    }

    List<String> rows() throws SQLException {
        return query(ROWS.formatted("app.stock"));
    }

    long compressedTransactions() throws SQLException {
        return Long.parseLong(query(
                        "SELECT coalesce(sum(transaction_counter), 0) FROM"
                                + " performance_schema.binary_log_transaction_compression_stats WHERE compression_type = 'ZSTD'")
                .get(0));
    }

    private long change(int id) throws SQLException {
        return switch (random.nextInt(6)) {
            case 0, 1 -> insert(id);
            case 2 -> update("DELETE FROM app.stock WHERE id = " + id);
            case 3 -> move(id, random.nextInt(KEYS));
            default ->
                update("UPDATE app.stock SET revision = revision + 1, price = price + 0.25 WHERE id BETWEEN " + (id - 3)
                        + " AND " + id);
        };
    }

    /** A new key is a delete and a create. */
    private long move(int from, int to) throws SQLException {
        boolean free = query("SELECT id FROM app.stock WHERE id = " + to).isEmpty();
        return free ? 2 * update("UPDATE app.stock SET id = " + to + " WHERE id = " + from) : 0;
    }

    private long insert(int id) throws SQLException {
        return update("INSERT IGNORE INTO app.stock VALUES (%d, 0, 1.50, 'label %d')".formatted(id, random.nextInt()));
    }

    long update(String statement) throws SQLException {
        try (Statement sql = connection.createStatement()) {
            return sql.executeUpdate(statement);
        }
    }

    private List<String> query(String statement) throws SQLException {
        List<String> rows = new ArrayList<>();
        try (Statement sql = connection.createStatement();
                ResultSet result = sql.executeQuery(statement)) {
            while (result.next()) {
                rows.add(result.getString(1));
            }
        }
        return rows;
    }

    private Connection connect() throws SQLException {
        return DriverManager.getConnection("jdbc:mysql://" + Loopback.HOST + ":" + port + "/", "root", "");
    }

    private boolean acceptsConnections() {
        try {
            connect().close();
            return true;
        } catch (SQLException notYet) {
            return false;
        }
    }

    @Override
    public void close() throws SQLException {
        try (server) {
            connection.close();
        }
    }
}
