package io.varve.connector.task;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.connector.VarveSinkConnector;
import io.varve.connector.config.SinkConfig;
import io.varve.iceberg.catalog.CatalogFileIO;
import io.varve.store.Stores;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.admin.Verify;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Date;
import java.util.List;
import java.util.Map;
import org.apache.iceberg.FileScanTask;
import org.apache.iceberg.PartitionField;
import org.apache.iceberg.PartitionSpec;
import org.apache.iceberg.Table;
import org.apache.iceberg.catalog.TableIdentifier;
import org.apache.iceberg.expressions.Expression;
import org.apache.iceberg.expressions.Expressions;
import org.apache.iceberg.jdbc.JdbcCatalog;
import org.apache.iceberg.types.Types;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Decimal;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.data.Timestamp;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The real task on Iceberg tables. Iceberg's library plans the queries, and DuckDB reads the files that it picks. */
class IcebergSinkTest {
    private static final Instant NOON = Instant.parse("2026-03-01T12:00:00.123Z");
    private static final TableIdentifier NAME = TableIdentifier.of("default", "orders");
    private static final Schema ORDER = SchemaBuilder.struct()
            .field("id", Schema.INT64_SCHEMA)
            .field("at", Timestamp.builder().optional().build())
            .field("zip", Schema.OPTIONAL_STRING_SCHEMA)
            .field("total", Decimal.builder(2).optional().build())
            .field("tags", SchemaBuilder.array(Schema.STRING_SCHEMA).optional().build())
            .build();

    @AutoClose
    private final JdbcCatalog catalog = new JdbcCatalog();

    @TempDir
    private Path folder;

    private String url = "";

    @BeforeEach
    void openCatalog() {
        url = "jdbc:sqlite:" + folder.resolve("catalog.db") + "?synchronous=OFF";
        catalog.initialize(
                "iceberg", Map.of("uri", url, "warehouse", "file:" + folder, "io-impl", CatalogFileIO.class.getName()));
    }

    private Map<String, String> config(String... more) {
        Map<String, String> config = RunningTask.config(folder.resolve("lake"), more);
        config.putAll(Map.of("table.format", "iceberg", "catalog", "jdbc", "catalog.url", url));
        config.putAll(Map.of("topics", "orders", "errors.tolerance", "all"));
        config.remove("topics.regex");
        return config;
    }

    @SuppressWarnings("JavaUtilDate") // Connect's timestamps are Dates.
    private static SinkRecord order(long id, Instant at, String zip) {
        return record(
                id,
                ORDER,
                new Struct(ORDER)
                        .put("id", id)
                        .put("at", Date.from(at))
                        .put("zip", zip)
                        .put("total", BigDecimal.valueOf(id * 150, 2))
                        .put("tags", List.of("t" + id)));
    }

    private static SinkRecord record(long offset, Schema schema, Object value) {
        return new SinkRecord(
                "orders", 0, null, null, schema, value, offset, NOON.toEpochMilli(), TimestampType.CREATE_TIME);
    }

    @ParameterizedTest
    @CsvSource({"at, zip, AT, Zip", "AT, Zip, at, zip"})
    void aSchemalessPartitionFieldMayChangeItsLetterCase(String time, String zip, String nextTime, String nextZip)
            throws SQLException {
        List<SinkRecord> records = List.of(
                record(0, null, Map.of("id", 0L, time, "2026-03-01T12:00:00Z", zip, "a")),
                record(1, null, Map.of("id", 1L, nextTime, "2026-03-02T12:00:00Z", nextZip, "b")));

        assertThat(RunningTask.write(
                        config("partition.by", "date(at), truncate(1, zip)", "column.types", "at:timestamp"), records))
                .isEmpty();

        assertThat(scan("id", Expressions.alwaysTrue())).containsExactlyInAnyOrder("0", "1");
        assertThat(catalog.loadTable(NAME).newScan().planFiles())
                .extracting(task -> task.partition().get(1, String.class))
                .containsExactlyInAnyOrder("a", "b");
    }

    @Test
    void twoNamesThatIcebergCannotTellApartCostOnlyOneOfThemItsColumn() throws SQLException {
        Map<String, Object> value = Map.of("a.b", 1L, "a", Map.of("b", 2L), "zebra", 3L);

        RunningTask.write(config("on.schema.conflict", "rescue"), List.of(record(0, null, value)));

        assertThat(scan("concat_ws('|', a.b, zebra, __rescued)", Expressions.alwaysTrue()))
                .containsExactly("2|3|{\"`a.b`\":1}");
    }

    @ParameterizedTest
    @CsvSource({"0, at_hour, at_hour__partition", "1, at_hour__value, at_hour"})
    void aFieldMayBeNamedLikeAPartitionField(long firstWithIt, String column, String partition) throws SQLException {
        Map<String, String> config = config("partition.by", "hour(at)", "column.types", "at:timestamp");
        for (long id = 0; id < 3; id++) {
            Map<String, Object> value =
                    Map.of("at", NOON.plusSeconds(3600 * id).toString(), id < firstWithIt ? "other" : "at_hour", id);
            assertThat(RunningTask.write(config, List.of(record(id, null, value))))
                    .isEmpty();
        }

        Table table = catalog.loadTable(NAME);
        assertThat(table.spec().fields()).extracting(PartitionField::name).containsExactly(partition);
        assertThat(table.schema().columns())
                .map(Types.NestedField::name)
                .filteredOn(name -> name.startsWith("at_"))
                .containsExactly(column);
        assertThat(scan(column, Expressions.greaterThan("at", "2026-03-01T13:00:00Z")))
                .containsExactlyInAnyOrder("1", "2");
    }

    /** One column of the files that Iceberg does not skip. */
    private List<String> scan(String column, Expression filter) throws SQLException {
        List<String> values = new ArrayList<>();
        try (var duckDb = DriverManager.getConnection("jdbc:duckdb:");
                var query = duckDb.prepareStatement(
                        "SELECT " + column + " FROM read_parquet(?, hive_partitioning=false)")) {
            for (FileScanTask task :
                    catalog.loadTable(NAME).newScan().filter(filter).planFiles()) {
                query.setString(
                        1, task.file().location().substring("file:".length()).replaceFirst("/+", "/"));
                try (var rows = query.executeQuery()) {
                    while (rows.next()) {
                        values.add(rows.getString(1));
                    }
                }
            }
        }
        return values;
    }

    @ParameterizedTest
    @ValueSource(strings = {"2", "3"})
    void partitionsAndMetricsPruneAndRecordsLandOnce(String version) throws SQLException {
        Map<String, String> config = config(
                "iceberg.format.version", version,
                "partition.by", "hour(at), zip, bucket(4, id)",
                "watermark.delay.ms", "123");
        List<SinkRecord> records = List.of(
                order(0, NOON, ""),
                order(1, NOON, null),
                order(2, NOON.plusSeconds(3600), "a/b"),
                order(3, Instant.parse("+12026-01-01T00:00:00Z"), "far"));
        assertThat(RunningTask.write(config, records))
                .singleElement()
                .satisfies(refused -> assertThat(refused.cause()).hasMessageContaining("outside the years"));
        RunningTask.write(config, records);

        assertThat(scan("id", Expressions.alwaysTrue())).containsExactlyInAnyOrder("0", "1", "2");
        assertThat(scan("id", Expressions.equal("zip", ""))).containsExactly("0");
        assertThat(scan("id", Expressions.isNull("zip"))).containsExactly("1");
        assertThat(scan("id", Expressions.equal("id", 2L))).containsExactly("2");
        assertThat(scan("id", Expressions.greaterThan("total", new BigDecimal("2.00"))))
                .containsExactly("2");
        assertThat(scan("epoch_us(\"at\")", Expressions.greaterThan("at", "2026-03-01T13:00:00Z")))
                .containsExactly(NOON.plusSeconds(3600).toEpochMilli() + "000");
        Table table = catalog.loadTable(NAME);
        assertThat(table.spec().fields())
                .extracting(field -> field.transform().toString())
                .containsExactly("hour", "identity", "bucket[4]");
        assertThat(table.currentSnapshot().summary()).containsEntry("varve.watermark", "2026-03-01T13:00:00Z");

        var found = Tables.find(
                TableLocation.of(Stores.open(table.location(), Map.of())),
                config,
                TableContext.system("test", Runnable::run));
        assertThat(Verify.run(found.orElseThrow(), Clock.systemUTC(), Verify.Contents.UNREAD)
                        .findings())
                .isEmpty();
    }

    @Test
    void schemalessColumnsAndTheirPartitionsAppearWithTheirFirstValue() throws SQLException {
        Map<String, String> config = config("partition.by", "day($timestamp), kind", "metadata.columns", "");
        RunningTask.write(config, List.of(record(0, null, Map.of("id", 0L, "none", List.of()))));
        RunningTask.write(config, List.of(record(1, null, Map.of("id", 1L, "kind", "a", "none", List.of(1.5)))));

        assertThat(catalog.loadTable(NAME).schema().columns())
                .extracting(Types.NestedField::name)
                .containsExactlyInAnyOrder("id", "__kafka_timestamp", "kind", "none");
        assertThat(scan("id", Expressions.equal("kind", "a"))).contains("1");
        assertThat(scan("id", Expressions.isNull("kind"))).containsExactly("0");
    }

    @Test
    void aRunningTaskFollowsTheSpecOfATableThatSomeoneElseMade() throws SQLException {
        var columns = new org.apache.iceberg.Schema(
                Types.NestedField.optional(1, "zip", Types.StringType.get()),
                Types.NestedField.optional(2, "at", Types.TimestampType.withZone()),
                Types.NestedField.required(3, "id", Types.LongType.get()));
        catalog.createTable(
                NAME, columns, PartitionSpec.builderFor(columns).month("at").build());
        try (RunningTask task = new RunningTask(config())) {
            for (long id = 0; id < 3; id++) {
                task.put(List.of(order(id, NOON, "10115")));
                task.awaitPublished();
                if (id == 0) {
                    catalog.loadTable(NAME)
                            .updateSpec()
                            .addField(Expressions.truncate("zip", 2))
                            .commit();
                }
            }
        }
        assertThat(scan("id", Expressions.equal("zip", "10115"))).containsExactlyInAnyOrder("0", "1", "2");
        Table table = catalog.loadTable(NAME);
        assertThat(table.newScan().filter(Expressions.equal("id", 2L)).planFiles())
                .extracting(task -> task.spec().partitionToPath(task.partition()))
                .containsExactly("at_month=2026-03/zip_trunc_2=10");
    }

    @Test
    void theOffsetApiMovesTheTablesOffsets() throws SQLException {
        List<SinkRecord> records = List.of(order(0, NOON, "a"), order(1, NOON, "b"));
        RunningTask.write(config(), records);
        new VarveSinkConnector().alterOffsets(config(), Map.of(new TopicPartition("orders", 0), 1L));
        RunningTask.write(config(), records.subList(1, 2));
        assertThat(scan("id", Expressions.alwaysTrue())).containsExactlyInAnyOrder("0", "1", "1");
    }

    @Test
    void aTimeThatIsTextIsABadRecord() {
        assertThat(RunningTask.write(config("partition.by", "day(zip)"), List.of(order(0, NOON, "2026-03-01"))))
                .singleElement()
                .satisfies(refused -> assertThat(refused.cause()).hasMessageContainingAll("'zip'", "column.types"));
    }

    @ParameterizedTest
    @CsvSource({
        "partition.by, minute(at), no transform",
        "timezone, Europe/Berlin, timezone=UTC",
        "file.types, confluent, portable",
        "iceberg.table.location, catalog, catalog=rest",
        "iceberg.format.version, 1, 3"
    })
    void whatIcebergCannotDoIsRefusedAtValidation(String key, String value, String remedy) {
        assertThatThrownBy(() -> SinkConfig.parse(config(key, value))).hasMessageContaining(remedy);
    }
}
