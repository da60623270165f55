package io.varve.engines.conformance;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.catalog.Ddl.Engine;
import io.varve.engines.Engines;
import io.varve.engines.conformance.ConformanceTable.Column;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.testkit.DuckDb;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;

/**
 * Every engine that runs here reads the {@link ConformanceTable}, by the statements of {@code varve ddl} where it has
 * any. What a test leaves out is a limit that docs/reference/engines.md states.
 */
@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class ConformanceIT {
    @AutoClose
    private static final Installed INSTALLED = new Installed();

    private static Path scratch;
    private static List<Landing> landings;

    @BeforeAll
    static void land() throws IOException {
        scratch = Files.createTempDirectory(Path.of("target").toAbsolutePath(), "conformance");
        landings = Landing.all(scratch.resolve("lake"));
    }

    @Test
    void spark41() {
        assertSparkReads("json_xz", statement -> SparkShell.run(Engines.SPARK, statement));
    }

    @Test
    void spark35() {
        Shell spark = INSTALLED.spark35();
        assertSparkReads("json_(xz|zstd)", statement -> spark.ask(List.of(statement)));
    }

    /** Spark runs the statements, and is told to leave the files to Hive's input format and SerDe. */
    @Test
    void hivesOwnParquetReader() {
        SparkSession hive = Engines.SPARK.newSession();
        hive.conf().set("spark.sql.hive.convertMetastoreParquet", false);
        assertReads("hive_.*", landing -> {
            String table = landing.name();
            landing.ddl(Engine.HIVE2, table).forEach(hive::sql);
            return new Comparison(landing)
                    .without("a\\.b|far_day|infinite_day")
                    .shownAs(ConformanceIT::asStoredCount)
                    .differences(columns -> SparkShell.run(hive, select(columns, "`", table)));
        });
    }

    @Test
    void trinoOnDirectories() {
        Trino trino = Trino.hive(INSTALLED.trino(), "hive", scratch.resolve("hive"), "MILLISECONDS");
        Trino exact = Trino.hive(INSTALLED.trino(), "exact", scratch.resolve("hive"), "MICROSECONDS");
        assertReads("(?!parquet_lz4|.*_xz)(parquet|avro|json)_.*", landing -> {
            // Trino's local file system lists files only under its own scheme.
            landing.ddl(Engine.TRINO, landing.name())
                    .forEach(statement -> trino.run(statement.replace("'file://", "'local://")));
            return new Comparison(landing)
                    .without(landing.is("avro") ? "" : "a\\.b")
                    .without(landing.is("json") ? "single|required|infinite_.*" : "")
                    .shownAs((column, value) -> landing.is("json") ? asIsoText(value) : value)
                    .differences(columns -> exact.select(landing.name(), columns));
        });
    }

    @Test
    void trinoOnDelta() {
        Trino trino = Trino.delta(INSTALLED.trinoForDelta(), "delta");
        assertReads("s3_delta", landing -> {
            landing.ddl(Engine.TRINO, landing.name()).forEach(trino::run);
            return new Comparison(landing)
                    .without("infinite_zoned")
                    .shownAs((column, value) -> value instanceof Instant time ? nearestMilli(time) : value)
                    .differences(columns -> trino.select(landing.name(), columns));
        });
    }

    @Test
    void trinoMaintainsADeltaTableBetweenTheSinksCommits() {
        Trino trino = Trino.delta(INSTALLED.trinoForDelta(), "maintained");
        Map<String, String> settings = new HashMap<>(S3Server.shared().settings());
        settings.put("table.format", "delta");
        String lake = S3Server.shared().url("maintained");

        Maintenance.assertExactlyOnce(
                Landing.config(lake, "orders", settings),
                () -> {
                    trino.run("CALL system.register_table('default', 'orders', '" + lake + "/orders')");
                    return trino;
                },
                "CALL system.vacuum('default', 'orders', '0s')");
        try (Store log = Stores.open(lake + "/orders/_delta_log", settings)) {
            assertThat(log.list(""))
                    .as("Trino's checkpoints")
                    .anyMatch(file -> file.path().endsWith(".checkpoint.parquet"));
        }
    }

    @Test
    void trinoOnIceberg() {
        Trino trino = Trino.iceberg(INSTALLED.trino(), scratch.resolve("iceberg"));
        assertReads("iceberg_.*", landing -> {
            trino.run("CALL system.register_table('default', '%s', '%s', '%s')"
                    .formatted(landing.name(), landing.url(), landing.metadataFile()));
            return new Comparison(landing).differences(columns -> trino.select(landing.name(), columns));
        });
    }

    @Test
    void trinoMaintainsAnIcebergTableBetweenTheSinksCommits() {
        Shell shell = INSTALLED.trino();
        String jdbcUrl = "jdbc:sqlite:" + scratch.resolve("catalog.db");
        Path lake = scratch.resolve("maintained");
        Maintenance.assertExactlyOnce(
                Landing.config(
                        "file://" + lake,
                        "orders",
                        Map.of("table.format", "iceberg", "catalog", "jdbc", "catalog.url", jdbcUrl)),
                () -> Trino.icebergOnJdbc(shell, jdbcUrl, lake),
                "ALTER TABLE orders EXECUTE expire_snapshots(retention_threshold => '0s')");
    }

    @Test
    void pyiceberg() {
        Shell python = INSTALLED.python("readers");
        assertReads(
                "iceberg_.*",
                landing -> new Comparison(landing)
                        .differences(columns -> read(
                                python, "pyiceberg", landing.path() + "/metadata/" + landing.metadataFile(), columns)));
    }

    /** DuckDB's JDBC driver changes early dates, so the rows leave DuckDB as a file that pyarrow shows. */
    @Test
    void duckDb() {
        Shell python = INSTALLED.python("readers");
        String copy = scratch.resolve("from-duckdb.parquet").toString();
        try (DuckDb duckDb = new DuckDb()) {
            assertReads("parquet_.*|json_(none|gzip|zstd)", landing -> {
                landing.ddl(Engine.DUCKDB, landing.name()).forEach(duckDb::execute);
                return new Comparison(landing)
                        .without(landing.is("json") ? "decimal[13]8" : "")
                        .differences(columns -> {
                            duckDb.execute(
                                    "COPY (" + select(columns, "\"", landing.name()) + ") TO " + DuckDb.literal(copy));
                            return read(python, "pyarrow", copy, columns);
                        });
            });
        }
    }

    @Test
    void pyarrow() {
        assertPythonReads("readers", "pyarrow", "parquet_.*", "");
    }

    @Test
    void polars() {
        assertPythonReads("readers", "polars", "parquet_.*", "");
    }

    @Test
    void fastparquet() {
        assertPythonReads(
                "readers",
                "fastparquet",
                "parquet_(?!compact).*",
                "single|ratio|decimal.*|.*day|counts|names|point|paths");
    }

    @Test
    void deltaRs() {
        assertPythonReads("deltalake", "delta-rs", "delta", "");
    }

    private static void assertSparkReads(String unreadable, Function<String, JsonNode> spark) {
        assertReads("(?!s3_|hive_|" + unreadable + ").*", landing -> {
            landing.forSpark().forEach(spark::apply);
            return new Comparison(landing)
                    .without(landing.is("json") ? "infinite_.*" : "")
                    .differences(columns -> spark.apply(select(columns, "`", landing.name())));
        });
    }

    private static void assertPythonReads(String environment, String library, String names, String leftOut) {
        Shell python = INSTALLED.python(environment);
        assertReads(
                names,
                landing -> new Comparison(landing)
                        .without(leftOut)
                        .differences(columns -> read(python, library, landing.path(), columns)));
    }

    /** @param names a pattern for the landings that the engine is to read */
    private static void assertReads(String names, Function<Landing, List<String>> differences) {
        List<Landing> chosen = landings.stream()
                .filter(landing -> landing.name().matches(names))
                .toList();
        assertThat(chosen).isNotEmpty();
        assertThat(chosen.stream().flatMap(differences.andThen(List::stream)).collect(joining("\n")))
                .isEmpty();
    }

    private static JsonNode read(Shell python, String library, String path, List<String> columns) {
        return python.ask(
                Stream.concat(Stream.of(library, path), columns.stream()).toList());
    }

    private static String select(List<String> columns, String quote, String table) {
        return columns.stream().map(name -> quote + name + quote).collect(joining(", ", "SELECT ", " FROM " + table));
    }

    private static Object asStoredCount(Column column, Object value) {
        Object instant = value instanceof LocalDateTime local ? local.toInstant(ZoneOffset.UTC) : value;
        if (instant instanceof Instant time) {
            return column.name().endsWith("millis") ? time.toEpochMilli() : Cells.micros(time);
        }
        return value;
    }

    private static Object asIsoText(Object value) {
        if (value instanceof LocalDateTime local) {
            return DateTimeFormatter.ISO_LOCAL_DATE_TIME.format(local);
        }
        return value instanceof Instant ? value.toString() : value;
    }

    private static Instant nearestMilli(Instant time) {
        return time.plusNanos(500_000).truncatedTo(ChronoUnit.MILLIS);
    }
}
