package io.varve.engines;

import static io.varve.engines.Engines.SPARK;
import static io.varve.engines.Engines.sql;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.iceberg.Table;
import org.apache.iceberg.spark.Spark3Util;
import org.apache.iceberg.spark.actions.SparkActions;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The sink keeps an upsert table right while Spark compacts it and deletes from it, and stops at Spark's rollback. */
@EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
class UpsertSparkIT {
    private static final TopicPartition USERS = new TopicPartition("users", 0);
    private static final String UNCHANGED = "__debezium_unavailable_value";

    @TempDir
    Path folder;

    private final Map<String, String> config = new HashMap<>();
    private long offset;

    @Test
    void onDelta() {
        String table = "delta.`" + folder.resolve("lake/users") + "`";
        config.put("table.format", "delta");
        assertRightBesideMaintenance(table, () -> sql("OPTIMIZE " + table));

        Consumer<Long> restore = version -> sql("RESTORE TABLE " + table + " TO VERSION AS OF " + version);
        long before = Long.parseLong(
                sql("DESCRIBE HISTORY " + table + " LIMIT 1").get(0).split("\\|", -1)[0]);
        assertStopsAtRollback(table, before, restore, "RESTORE it to version (\\d+)");
    }

    @ParameterizedTest
    @ValueSource(strings = {"2", "3"})
    void onIceberg(String version) {
        String catalog = "upserts_" + version;
        SPARK.conf().set("spark.sql.catalog." + catalog, "org.apache.iceberg.spark.SparkCatalog");
        Map.of("type", "hadoop", "warehouse", folder.toString(), "cache-enabled", "false")
                .forEach((key, value) -> SPARK.conf().set("spark.sql.catalog." + catalog + "." + key, value));
        String table = catalog + ".lake.users";
        config.putAll(Map.of("table.format", "iceberg", "iceberg.format.version", version));
        assertRightBesideMaintenance(table, () -> {
            SparkActions.get(SPARK)
                    .rewriteDataFiles(load(table))
                    .option("rewrite-all", "true")
                    .execute();
            load(table)
                    .updateProperties()
                    .set("write.delete.mode", "merge-on-read")
                    .commit();
        });

        Consumer<Long> setCurrent =
                id -> load(table).manageSnapshots().setCurrentSnapshot(id).commit();
        long before = load(table).currentSnapshot().snapshotId();
        assertStopsAtRollback(table, before, setCurrent, "set_current_snapshot\\((\\d+)\\)");
    }

    private void assertRightBesideMaintenance(String table, Runnable compact) {
        config.putAll(Map.of("name", "sink", "topics", USERS.topic(), "write.mode", "upsert", "upsert.key", "id"));
        config.putAll(Map.of("lake.url", folder.resolve("lake").toUri().toString(), "partition.by", "city"));
        config.putAll(Map.of("buffer.dir", folder.resolve("buffer").toString(), "commit.interval.ms", "50"));
        try (Plugin.Task task = new Plugin.Task(config, USERS)) {
            task.write(user(1, "Oslo", "a"), user(2, "Oslo", "b"), user(3, "Oslo", "c"), user(4, "Oslo", "d"));
            task.write(user(1, "Oslo", "A"), user(5, "Oslo", "e"), user(6, "Oslo", "f"));
            compact.run();
            sql("DELETE FROM " + table + " WHERE id IN (3, 4)");
            // Row 2 takes its large value from Spark's file, and row 4 comes back.
            task.write(user(2, "Rome", UNCHANGED), user(4, "Oslo", "D"), user(5, "Oslo", "E"));
        }
        assertThat(sql("SELECT id, city, bio FROM " + table))
                .containsExactlyInAnyOrder("1|Oslo|A", "2|Rome|b", "4|Oslo|D", "5|Oslo|E", "6|Oslo|f");
    }

    /** @param remedy finds the version that the error says to go back to */
    private void assertStopsAtRollback(String table, long before, Consumer<Long> goTo, String remedy) {
        write(user(1, "Lima", UNCHANGED));
        goTo.accept(before);
        SinkRecord next = user(6, "Kyiv", UNCHANGED);

        Throwable stop = catchThrowable(() -> write(next));
        assertThat(stop).hasMessageFindingMatch(remedy);
        Matcher version = Pattern.compile(remedy).matcher(stop.getMessage());
        version.results().forEach(found -> goTo.accept(Long.valueOf(found.group(1))));
        write(next);

        assertThat(sql("SELECT id, city, bio FROM " + table))
                .containsExactlyInAnyOrder("1|Lima|A", "2|Rome|b", "4|Oslo|D", "5|Oslo|E", "6|Kyiv|f");
    }

    private void write(SinkRecord record) {
        try (Plugin.Task task = new Plugin.Task(config, USERS)) {
            task.write(record);
        }
    }

    private SinkRecord user(long id, String city, String bio) {
        return new SinkRecord(USERS.topic(), 0, null, null, null, Map.of("id", id, "city", city, "bio", bio), offset++);
    }

    private static Table load(String table) {
        try {
            return Spark3Util.loadIcebergTable(SPARK, table);
        } catch (Exception e) {
            throw new IllegalStateException(e);
        }
    }
}
