package io.varve.testkit;

import java.nio.file.Path;
import java.sql.Array;
import java.sql.Blob;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Struct;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Properties;
import org.duckdb.DuckDBStruct;
import org.jspecify.annotations.Nullable;

/**
 * An in-memory DuckDB, as a reader of Parquet and JSON that owes nothing to Varve. It downloads no extension. Lists
 * come back as List, structs and maps as Map, and blobs as byte[].
 */
public final class DuckDb implements AutoCloseable {
    private final Connection connection;

    public DuckDb() {
        Properties settings = new Properties();
        settings.setProperty("autoinstall_known_extensions", "false");
        settings.setProperty("autoload_known_extensions", "false");
        settings.setProperty("threads", "1");
        settings.setProperty("memory_limit", "1GB");
        try {
            connection = DriverManager.getConnection("jdbc:duckdb:", settings);
        } catch (SQLException e) {
            throw new IllegalStateException("DuckDB did not start", e);
        }
        execute("SET TimeZone = 'UTC'");
    }

    /** Text or a path as an SQL string. */
    public static String literal(Object text) {
        return "'" + text.toString().replace("'", "''") + "'";
    }

    /** What to put after FROM to read all of a table's Parquet files, with its directories as text columns. */
    public static String parquet(Path table) {
        return "read_parquet(" + literal(table + "/**/*.parquet")
                + ", union_by_name = true, hive_partitioning = true, hive_types_autocast = false)";
    }

    public void execute(String sql) {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        } catch (SQLException e) {
            throw new IllegalStateException(e.getMessage() + " in: " + sql, e);
        }
    }

    /** Each row by its columns' names, in their order. */
    public List<Map<String, @Nullable Object>> query(String sql) {
        List<Map<String, @Nullable Object>> named = new ArrayList<>();
        List<String> names = new ArrayList<>();
        for (List<@Nullable Object> row : run(sql, names)) {
            Map<String, @Nullable Object> values = new LinkedHashMap<>();
            for (int i = 0; i < names.size(); i++) {
                values.put(names.get(i), row.get(i));
            }
            named.add(values);
        }
        return named;
    }

    /** Each row as a list of its values. */
    public List<List<@Nullable Object>> rows(String sql) {
        return run(sql, new ArrayList<>());
    }

    /** Each row as DuckDB prints its values, joined by {@code |}. */
    public List<String> lines(String sql) {
        return rows("SELECT coalesce(COLUMNS(*)::VARCHAR, 'NULL') FROM (" + sql + ")").stream()
                .map(row -> String.join("|", row.stream().map(String::valueOf).toList()))
                .toList();
    }

    /** The first value of the first row, which must be a number. */
    public long number(String sql) {
        return ((Number) Objects.requireNonNull(rows(sql).get(0).get(0), sql)).longValue();
    }

    private List<List<@Nullable Object>> run(String sql, List<String> names) {
        try (Statement statement = connection.createStatement();
                ResultSet result = statement.executeQuery(sql)) {
            for (int i = 1; i <= result.getMetaData().getColumnCount(); i++) {
                names.add(result.getMetaData().getColumnLabel(i));
            }
            List<List<@Nullable Object>> rows = new ArrayList<>();
            while (result.next()) {
                List<@Nullable Object> row = new ArrayList<>();
                for (int i = 1; i <= names.size(); i++) {
                    row.add(plain(result.getObject(i)));
                }
                rows.add(row);
            }
            return rows;
        } catch (SQLException e) {
            throw new IllegalStateException(e.getMessage() + " in: " + sql, e);
        }
    }

    private static @Nullable Object plain(@Nullable Object value) throws SQLException {
        if (value instanceof Array array) {
            List<@Nullable Object> items = new ArrayList<>();
            for (Object item : (Object[]) array.getArray()) {
                items.add(plain(item));
            }
            return items;
        }
        if (value instanceof Struct) {
            return plain(((DuckDBStruct) value).getMap());
        }
        if (value instanceof Map<?, ?> map) {
            Map<@Nullable Object, @Nullable Object> entries = new LinkedHashMap<>();
            for (Map.Entry<?, ?> entry : map.entrySet()) {
                entries.put(plain(entry.getKey()), plain(entry.getValue()));
            }
            return entries;
        }
        return value instanceof Blob blob ? blob.getBytes(1, (int) blob.length()) : value;
    }

    @Override
    public void close() {
        try {
            connection.close();
        } catch (SQLException e) {
            throw new IllegalStateException("DuckDB did not close", e);
        }
    }
}
