package io.varve.connector.maintenance;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.retention.Retention;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SinkRetentionTest {
    private static final Schema EVENT = SchemaBuilder.struct()
            .field("id", Schema.INT64_SCHEMA)
            .field("__position", Schema.STRING_SCHEMA)
            .build();

    @TempDir
    Path lake;

    @ParameterizedTest
    @CsvSource({"directory, parquet", "directory, avro", "directory, json", "delta, parquet", "iceberg, parquet"})
    void theSinkRemovesOldPartitionsOfTheTableThatAsksForIt(String tableFormat, String fileFormat) {
        Map<String, String> config = RunningTask.config(lake, "table.format", tableFormat, "file.format", fileFormat);
        long now = System.currentTimeMillis();
        RunningTask.write(
                config,
                List.of(
                        record("orders", 0, 1_000),
                        record("orders", 1, 2_000),
                        record("orders", 2, now),
                        record("audit", 0, 1_000)));
        config.putAll(Map.of("tables.orders.retention.ms", "30d", "retention.grace.ms", "0"));

        try (RunningTask task = new RunningTask(config)) {
            task.put(List.of(record("orders", 3, now), record("audit", 1, 1_000)));
            task.commit();
            task.pollUntil(() -> state("orders").lastRemoval() >= 0
                    && state("orders").isFullyVisible()
                    && !(tableFormat.equals("directory") && Files.exists(lake.resolve("orders/dt=1970-01-01"))));
        }

        assertThat(table("orders").snapshot("").files())
                .extracting(DataFile::directory)
                .hasSize(2)
                .noneMatch(directory -> directory.contains("1970"));
        assertThat(state("orders").rows()).isEqualTo(2);
        assertThat(state("orders").properties()).containsEntry(Retention.REMOVED_POSITION, "p1");
        assertThat(state("audit").rows()).isEqualTo(2);
    }

    @Test
    void aDeltaTableLosesTheMarkersOfItsRemovedDaysAndOfTheEmptyDaysBetween() {
        Map<String, String> config = RunningTask.config(lake, "table.format", "delta");
        RunningTask.write(config, List.of(record("orders", 0, 1_000), record("orders", 1, System.currentTimeMillis())));
        Table table = table("orders");
        Stream.of("1970-01-01", "1970-01-02", "2999-01-01")
                .forEach(day -> table.store().create("dt=" + day + "/_SUCCESS", new byte[0]));
        TableState state = table.update(old -> Update.ofProperties(
                Map.of("retention.ms", "30d", "retention.grace.ms", "0", "watermark.complete.until", "0")));

        Retention.run(table, state, TableContext.system("test", Runnable::run), new ExpiredFileReader(), false);

        assertThat(table.store().list(""))
                .map(Store.Entry::path)
                .filteredOn(path -> path.endsWith("_SUCCESS"))
                .containsExactly("dt=2999-01-01/_SUCCESS");
    }

    @Test
    void retentionNeedsATimePartition() {
        Map<String, String> config =
                RunningTask.config(lake, "retention.ms", "30d", "tables.users.partition.by", "country");
        assertThatThrownBy(() -> new RunningTask(config).close())
                .hasMessageContainingAll("tables.users.retention.ms", "has none");

        config.put("tables.users.retention.ms", "none");
        new RunningTask(config).close();
    }

    private static SinkRecord record(String topic, long offset, long time) {
        Struct value = new Struct(EVENT).put("id", offset).put("__position", "p" + offset + ":snapshot");
        return new SinkRecord(topic, 0, null, null, EVENT, value, offset, time, TimestampType.CREATE_TIME);
    }

    private Table table(String name) {
        return Tables.find(
                        TableLocation.of(Stores.open(lake.resolve(name).toString(), Map.of())),
                        Map.of(),
                        TableContext.system("test", Runnable::run))
                .orElseThrow();
    }

    private TableState state(String name) {
        return table(name).state().orElseThrow();
    }
}
