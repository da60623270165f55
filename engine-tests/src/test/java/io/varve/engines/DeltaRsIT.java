package io.varve.engines;

import static io.varve.delta.Feeder.field;
import static io.varve.delta.Feeder.logical;
import static io.varve.delta.Feeder.schema;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.delta.Feeder;
import io.varve.store.Stores;
import io.varve.table.Table;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.layout.Partitioning;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.apache.avro.Schema;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** Reads and maintains Varve's tables with delta-rs, which shares no code with Spark or with Varve. */
@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class DeltaRsIT {
    private static final String QUERY = """
            import sys, deltalake, pyarrow
            builder = deltalake.QueryBuilder().register("t", deltalake.DeltaTable(sys.argv[1]))
            builder.execute("SET datafusion.execution.target_partitions = 1")
            result = builder.execute(sys.argv[2])
            for row in pyarrow.table(result.read_all()).to_pylist():
                print("|".join(str(value) for value in row.values()))
            """;

    private static final String MAINTAIN = """
            import sys, deltalake
            def table():
                return deltalake.DeltaTable(sys.argv[1])
            table().optimize.compact()
            table().delete("id = " + sys.argv[2])
            table().vacuum(retention_hours=0, dry_run=False, enforce_retention_duration=False, full=True)
            table().alter.set_table_properties({"delta.logRetentionDuration": "interval 0 seconds"})
            table().create_checkpoint()
            table().cleanup_metadata()
            """;

    private static final TopicPartition ORDERS = new TopicPartition("orders", 0);

    @TempDir
    Path directory;

    @Test
    void readsACheckpointAndTheCommitsAfterIt() throws Exception {
        Feeder feeder = feeder("dt=date($timestamp), hour($timestamp)");
        Schema row = schema(field("id", "long"), field("at", logical("long", "timestamp-millis")));
        for (int id = 0; id < 5; id++) {
            feeder.feed("dt=2026-12-25/hour=0" + id, row, "{'id':" + id + ",'at':" + (1000 * id + 1) + "}");
        }
        assertThat(query("SELECT id, dt, hour, at FROM t WHERE id IN (0, 4) ORDER BY id"))
                .containsExactly(
                        "0|2026-12-25|0|1970-01-01 00:00:00.001000+00:00",
                        "4|2026-12-25|4|1970-01-01 00:00:04.001000+00:00");
    }

    @Test
    void readsEveryTypeWithMappedColumnsAndEscapedDirectories() throws Exception {
        Samples.feed(feeder(Samples.PARTITION_BY));
        assertThat(query("SELECT id, country, \"First Name\", small, price, local, day, mood, tags, counts, address"
                        + " FROM t ORDER BY id"))
                .containsExactly(
                        "1|DE" + "|None".repeat(9),
                        "2" + "|None".repeat(10),
                        "3|" + Samples.ODD_COUNTRY + "|Ann|7|12.34|1970-01-01 00:00:02.000002|1970-01-04|GLAD|['a']"
                                + "|[('k', 1.5)]|{'zip-code': 10115}");
    }

    @Test
    void maintainsATableBetweenTheSinksCommitsAndItsChangeOfName() throws Exception {
        try (Plugin.Task task = sink("first")) {
            task.write(orders(0, 2));
            task.write(orders(2, 4));
            python(MAINTAIN, "0");
            task.write(orders(4, 6));
        }
        python(MAINTAIN, "4");
        Table table = open();
        assertThat(table.changes(table.oldestVersion() - 1, Long.MAX_VALUE))
                .as("delta-rs cleaned up all of Varve's commits")
                .isEmpty();

        try (Plugin.Task task = sink("second")) {
            task.write(orders(0, 8));
        }

        assertThat(query("SELECT id FROM t ORDER BY id")).containsExactly("1", "2", "3", "5", "6", "7");
    }

    @Test
    void readsDeletionVectors() throws Exception {
        Table table = open();
        Feeder feeder = new Feeder(
                table, Partitioning.parse("", "UTC").layout("parquet").withUpserts(), 0);
        feeder.feed("", schema(field("id", "long")), "{'id':0}", "{'id':1}", "{'id':2}");
        String file = table.snapshot("").files().get(0).path();

        for (long row : new long[] {0, 2}) {
            table.commit(feeder.append().withRowDeletes(Map.of(file, Roaring64NavigableMap.bitmapOf(row))))
                    .attempt();
        }

        assertThat(query("SELECT id FROM t")).containsExactly("1");
    }

    private Plugin.Task sink(String name) {
        return new Plugin.Task(
                Map.of(
                        "name",
                        name,
                        "topics",
                        ORDERS.topic(),
                        "lake.url",
                        directory.getParent().toUri().toString(),
                        "table.name",
                        directory.getFileName().toString(),
                        "table.format",
                        "delta",
                        "commit.interval.ms",
                        "50"),
                ORDERS);
    }

    private static SinkRecord[] orders(long from, long to) {
        org.apache.kafka.connect.data.Schema order = SchemaBuilder.struct()
                .field("id", SchemaBuilder.int64().build())
                .build();
        return LongStream.range(from, to)
                .mapToObj(id -> new SinkRecord(
                        ORDERS.topic(),
                        0,
                        null,
                        null,
                        order,
                        new Struct(order).put("id", id),
                        id,
                        id,
                        TimestampType.CREATE_TIME))
                .toArray(SinkRecord[]::new);
    }

    private Feeder feeder(String partitionBy) {
        return new Feeder(open(), partitionBy);
    }

    private Table open() {
        Map<String, String> settings = Map.of("delta.checkpoint.interval", "5");
        return Tables.open(
                TableLocation.of(Stores.open(directory.toString(), settings)), "delta", settings, Feeder.SYSTEM);
    }

    private List<String> query(String sql) throws IOException, InterruptedException {
        return python(QUERY, sql);
    }

    private List<String> python(String script, String argument) throws IOException, InterruptedException {
        Path python = Path.of(System.getenv("VARVE_TOOLS"), "deltalake", "bin", "python");
        Process process = new ProcessBuilder(
                        python.toString(), "-X", "utf8", "-c", script, directory.toString(), argument)
                .redirectErrorStream(true)
                .start();
        String output = new String(process.getInputStream().readAllBytes(), UTF_8);
        assertThat(process.waitFor()).as(output).isZero();
        return output.lines().toList();
    }
}
