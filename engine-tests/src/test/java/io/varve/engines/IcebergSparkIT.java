package io.varve.engines;

import static io.varve.engines.Engines.METASTORE;
import static io.varve.engines.Engines.SPARK;
import static io.varve.engines.Engines.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.apache.iceberg.Table;
import org.apache.iceberg.spark.Spark3Util;
import org.apache.iceberg.spark.actions.SparkActions;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The sink of the Hub archive and Iceberg's Spark runtime, which share tables through a real Hive metastore. */
class IcebergSparkIT {
    private static final TopicPartition ORDERS = new TopicPartition("Shop.Orders", 0);

    @TempDir
    Path lake;

    @Test
    void theSinkGoesOnBesideSparksCompactionDeleteRollbackExpiryAndCleanUp() throws Exception {
        String name = "iceberg.maintained.shop_orders";
        Map<String, String> config = config("Maintained", "iceberg.format.version", "3");
        try (Plugin.Task task = new Plugin.Task(config, ORDERS)) {
            task.write(orders(0, 0, 2));
            task.write(orders(0, 2, 4));
            Table table = Spark3Util.loadIcebergTable(SPARK, name);
            SparkActions spark = SparkActions.get(SPARK);
            assertThat(spark.rewriteDataFiles(table)
                            .option("rewrite-all", "true")
                            .execute()
                            .rewrittenDataFilesCount())
                    .isGreaterThan(1);
            task.write(orders(0, 4, 6));
            sql("ALTER TABLE " + name + " SET TBLPROPERTIES ('write.delete.mode' = 'merge-on-read')");
            sql("DELETE FROM " + name + " WHERE id IN (1, 4)");
            table.refresh();
            long beforeSix = table.currentSnapshot().snapshotId();
            task.write(orders(0, 6, 7));
            table.refresh();
            table.manageSnapshots().rollbackTo(beforeSix).commit();
            // No snapshot of the sink's is left after this.
            table.expireSnapshots().expireOlderThan(Long.MAX_VALUE).commit();
            Path orphan = Files.createFile(lake.resolve("Shop.Orders/orphan.parquet"));
            spark.deleteOrphanFiles(table).olderThan(Long.MAX_VALUE).execute();
            assertThat(orphan).doesNotExist();
            task.write(orders(0, 7, 8));
        }
        config.put("name", "renamed");
        try (Plugin.Task task = new Plugin.Task(config, ORDERS)) {
            task.write(orders(0, 0, 9));
        }

        assertThat(sql("SELECT id FROM " + name)).containsExactlyInAnyOrder("0", "2", "3", "5", "7", "8");
    }

    @Test
    void tasksThatRaceCreateOneTableOnS3AndEachRecordLandsOnce() {
        Map<String, String> config = config("raced", "lake.url", Engines.S3.url("iceberg"));
        config.putAll(Engines.S3.settings());
        IntStream.range(0, 3)
                .mapToObj(partition -> CompletableFuture.runAsync(
                        () -> {
                            try (var task = new Plugin.Task(config, new TopicPartition(ORDERS.topic(), partition))) {
                                task.write(orders(partition, 0, 1));
                                task.write(orders(partition, 1, 2));
                            }
                        },
                        work -> new Thread(work).start()))
                .toList()
                .forEach(CompletableFuture::join);

        assertThat(sql("SELECT __kafka_partition, id FROM iceberg.raced.shop_orders"))
                .containsExactlyInAnyOrder("0|0", "0|1", "1|0", "1|1", "2|0", "2|1");
        assertThat(METASTORE.locks()).isZero();
    }

    @Test
    void sparksTableGainsANestedFieldOnceAnAbandonedLockIsOldEnough() throws Exception {
        sql("CREATE DATABASE iceberg.theirs");
        sql("CREATE TABLE iceberg.theirs.shop_orders (id BIGINT, address STRUCT<city: STRING>) USING iceberg"
                + " PARTITIONED BY (bucket(4, id))");
        try (Plugin.Task task = new Plugin.Task(config("theirs"), ORDERS)) {
            task.write(orders(0, 0, 1));
            long lock = METASTORE.abandonLock("theirs", "shop_orders");
            METASTORE.ageLock(lock);
            task.write(record(0, 1, Map.of("id", 1L, "address", Map.of("city", "Köln", "zip", "50667"))));
        }

        assertThat(sql("SELECT id, address.zip FROM iceberg.theirs.shop_orders WHERE id = 1"))
                .containsExactly("1|50667");
        assertThat(METASTORE.locks()).isZero();
    }

    @Test
    void aHiveTableOfTheSameNameIsLeftAlone() {
        sql("CREATE DATABASE taken");
        sql("CREATE TABLE taken.shop_orders (x INT) USING parquet");

        assertThatThrownBy(() -> {
                    try (Plugin.Task task = new Plugin.Task(config("taken"), ORDERS)) {
                        task.write(orders(0, 0, 1));
                    }
                })
                .hasMessageContaining("another catalog.database");
        assertThat(SPARK.table("taken.shop_orders").columns()).containsExactly("x");
    }

    private Map<String, String> config(String database, String... more) {
        Map<String, String> config = new HashMap<>(Map.of("name", "sink", "topics", ORDERS.topic()));
        config.putAll(Map.of("lake.url", lake.toUri().toString(), "table.format", "iceberg"));
        config.putAll(Map.of("catalog", "hive", "catalog.url", METASTORE.url(), "catalog.database", database));
        config.put("commit.interval.ms", "50");
        for (int i = 0; i < more.length; i += 2) {
            config.put(more[i], more[i + 1]);
        }
        return config;
    }

    private static SinkRecord[] orders(int partition, long from, long to) {
        return LongStream.range(from, to)
                .mapToObj(offset -> record(partition, offset, Map.of("id", offset)))
                .toArray(SinkRecord[]::new);
    }

    private static SinkRecord record(int partition, long offset, Map<String, Object> value) {
        return new SinkRecord(
                ORDERS.topic(), partition, null, null, null, value, offset, offset, TimestampType.CREATE_TIME);
    }
}
