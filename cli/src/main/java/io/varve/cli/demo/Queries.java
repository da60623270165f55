package io.varve.cli.demo;

import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Timestamp;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/** SQL that runs alike on Postgres and, through DuckDB, on the lake's files. */
final class Queries {
    static final String ALL_ROWS =
            "SELECT id, customer, country, status, total, note, placed_at, coupon FROM orders ORDER BY id";

    /** It also runs before the column has been added. */
    static final String WITHOUT_COUPONS =
            "SELECT id, customer, country, status, total, note, placed_at FROM orders ORDER BY id";

    static final String SUMMARY =
            "SELECT country, count(*), count(coupon), sum(total) FROM orders GROUP BY country ORDER BY country";

    private Queries() {}

    /** DuckDB in memory. It needs no extension, and must never download one. */
    static Connection openDuckDb() throws SQLException {
        Properties settings = new Properties();
        settings.setProperty("autoinstall_known_extensions", "false");
        return DriverManager.getConnection("jdbc:duckdb:", settings);
    }

    /** Makes {@code orders} a table of current rows, as it stands. */
    static String materialized(Path table) {
        return "CREATE VIEW orders AS SELECT * FROM read_parquet(" + files(table) + ")";
    }

    /** Makes {@code orders} the last change of each key, unless that is a delete. */
    static String lastChanges(Path table) {
        return """
                CREATE VIEW orders AS SELECT * FROM
                  read_parquet(%s, union_by_name = true)
                QUALIFY row_number() OVER (PARTITION BY id ORDER BY __kafka_offset DESC) = 1 AND NOT __deleted""".formatted(files(table));
    }

    static long countRows(Connection duckDb, Path table) {
        try {
            // Reading no file at all is an error.
            return rows(duckDb, "FROM glob(" + files(table) + ")").isEmpty()
                    ? 0
                    : Long.parseLong(rows(duckDb, "SELECT count(*) FROM read_parquet(" + files(table) + ")")
                            .get(0)
                            .get(0));
        } catch (SQLException e) {
            throw new IllegalStateException("DuckDB cannot read " + table + ": " + e.getMessage(), e);
        }
    }

    static void execute(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    /** The result, with each value as text that does not depend on the driver. */
    static List<List<String>> rows(Connection connection, String sql) throws SQLException {
        List<List<String>> rows = new ArrayList<>();
        try (Statement statement = connection.createStatement();
                ResultSet result = statement.executeQuery(sql)) {
            int columns = result.getMetaData().getColumnCount();
            while (result.next()) {
                List<String> row = new ArrayList<>();
                for (int column = 1; column <= columns; column++) {
                    row.add(text(result.getObject(column)));
                }
                rows.add(row);
            }
        }
        return rows;
    }

    private static String files(Path table) {
        return literal(table).replaceFirst("'$", "/**/*.parquet'");
    }

    /** A path as an SQL string that DuckDB takes for no pattern. */
    static String literal(Path path) {
        return "'" + path.toString().replaceAll("[*?\\[]", "[$0]").replace("'", "''") + "'";
    }

    private static String text(@Nullable Object value) {
        if (value instanceof Timestamp time) {
            return time.toInstant().toString();
        }
        if (value instanceof OffsetDateTime time) {
            return time.toInstant().toString();
        }
        if (value instanceof BigDecimal decimal) {
            return decimal.toPlainString();
        }
        return value == null ? "NULL" : value.toString();
    }
}
