package io.varve.cli.demo;

import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.file.DataFile;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/** The demo's upsert table. DuckDB would need an extension for Delta's log, so it is told the files and deleted rows. */
final class Mirror implements AutoCloseable {
    static final String FORMAT = "delta";

    private final Path directory;
    private final Store lake;
    private final Table table;

    Mirror(Path lake, String name) {
        this.directory = lake.resolve(name);
        this.lake = Stores.open(lake.toUri().toString(), Map.of());
        TableContext context = TableContext.system("varve demo", Runnable::run);
        table = Tables.format(FORMAT).open(new TableLocation(this.lake, name), Map.of(), context);
    }

    /** The result of a query of the table's live rows, which it knows as {@code orders}; empty if there are none. */
    Optional<List<List<String>>> query(Connection duckDb, String sql) {
        if (table.state().isEmpty()) {
            return Optional.empty();
        }
        Snapshot snapshot = table.snapshot("");
        if (snapshot.dataFiles().isEmpty()) {
            return Optional.empty();
        }
        String rows =
                snapshot.dataFiles().stream().map(this::liveRows).collect(Collectors.joining(" UNION ALL BY NAME "));
        try {
            return Optional.of(Queries.rows(duckDb, "WITH orders AS (" + rows + ") " + sql));
        } catch (SQLException e) {
            throw new IllegalStateException("DuckDB cannot read " + directory + ": " + e.getMessage(), e);
        }
    }

    private String liveRows(DataFile file) {
        return "SELECT * FROM read_parquet(" + Queries.literal(directory.resolve(file.path()))
                + ", file_row_number = true, hive_partitioning = false) WHERE NOT list_contains("
                + Arrays.toString(table.deletedRows(file).toArray()) + "::BIGINT[], file_row_number)";
    }

    @Override
    public void close() {
        lake.close();
    }
}
