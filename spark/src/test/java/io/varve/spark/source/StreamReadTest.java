package io.varve.spark.source;

import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.window;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.spark.LocalSpark;
import io.varve.spark.data.RecordSchemas;
import io.varve.spark.data.TableAddress;
import io.varve.table.CommitRequest;
import io.varve.table.PendingCommits;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.TableChange;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.avro.Schema;
import org.apache.spark.api.java.function.VoidFunction2;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.streaming.DataStreamReader;
import org.apache.spark.sql.streaming.StreamingQuery;
import org.apache.spark.sql.streaming.Trigger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StreamReadTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta"})
    void givesEachRowOnceAcrossRestartsAndCompactions(String format) throws Exception {
        OrdersTable orders = orders(format).add(0, 2).add(1, 2);
        assertThat(run(orders)).containsExactly(OrdersTable.range(0, 4));

        orders.add(2, 2).compact(null).add(3, 2).add(24, 1).compact(null).add(4, 1);
        assertThat(run(orders, "maxFilesPerTrigger", "2"))
                .containsExactly(OrdersTable.range(4, 8), OrdersTable.range(8, 10));

        orders.add(5, 2).compact("id DESC").add(6, 1).compact(null).vacuum();
        assertThat(run(orders)).containsExactly(OrdersTable.range(10, 13));
    }

    @Test
    void aFailedBatchComesAgainWithTheSameRowsThoughTheTableHasNoOffsets() throws Exception {
        Schema plain = RecordSchemas.with(
                OrdersTable.FIRST, RecordSchemas.fields(OrdersTable.FIRST, name -> !name.startsWith("__")));
        OrdersTable orders = new OrdersTable(directory + "/orders", "directory", "avro", "", Map.of())
                .withSchema(plain)
                .add(0, 2)
                .add(1, 2);
        StreamingQuery failing = reader("maxBytesPerTrigger", "1b")
                .load(orders.address.toString())
                .writeStream()
                .option("checkpointLocation", directory + "/checkpoint")
                .foreachBatch((VoidFunction2<Dataset<Row>, Long>) (batch, id) -> {
                    throw new IOException("the target is down");
                })
                .start();
        assertThatThrownBy(failing::awaitTermination).hasMessageContaining("the target is down");

        orders.add(2, 2).compact(null);
        assertThat(run(orders)).containsExactly(OrdersTable.range(0, 2), OrdersTable.range(2, 6));

        orders.add(3, 2).compact(null).erase("id = 0");
        assertThatThrownBy(() -> run(orders)).hasMessageContainingAll("has not read are gone", "no Kafka offsets");
    }

    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta"})
    void failsOnlyWhereUnreadRowsWereErased(String format) throws Exception {
        OrdersTable orders = orders(format).add(0, 2);
        run(orders);
        orders.add(1, 2).compact(null).erase("id = 0");
        assertThat(run(orders)).containsExactly(OrdersTable.range(2, 4));

        orders.add(2, 3).erase("id = 5");
        assertThatThrownBy(() -> run(orders))
                .hasMessageContainingAll("has not read are gone", "of the 3 rows", "only 2", "failOnDataLoss");
        assertThat(run(orders, "failOnDataLoss", " False")).containsExactly(List.of(4L, 6L));
    }

    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta"})
    void goesOnAcrossRetentionUnlessThatRemovedUnreadRows(String format) throws Exception {
        OrdersTable orders = orders(format).add(0, 2);
        assertThat(run(orders)).containsExactly(OrdersTable.range(0, 2));
        assertThat(run(orders.add(24, 2).expireDays(1))).containsExactly(OrdersTable.range(2, 4));

        orders.add(48, 2).add(72, 1).expireDays(3);
        assertThatThrownBy(() -> run(orders))
                .hasMessageContainingAll("has not read are gone", "retention.ms", "dt=2026-12-27");
        assertThat(run(orders, "failOnDataLoss", "false")).containsExactly(List.of(6L));
    }

    @Test
    void failsWhereAFileOrTheTableWasDeleted() throws Exception {
        OrdersTable orders = orders("directory").add(0, 1);
        assertThat(run(orders, "startingVersion", "Latest")).isEmpty();
        orders.add(24, 1).add(48, 1).table.store().delete(orders.files().get(1).path());

        assertThatThrownBy(() -> run(orders))
                .hasMessageContainingAll("has not read are gone", "dt=2026-12-26/", "has been deleted");
        assertThat(run(orders, "failOnDataLoss", "false")).containsExactly(List.of(2L));

        Files.move(directory.resolve("orders"), directory.resolve("old"));
        OrdersTable again = orders("directory").add(0, 1).add(1, 1).add(2, 1).add(3, 1);
        assertThatThrownBy(() -> run(again)).hasMessageContaining("belongs to another table");
    }

    @Test
    void anIdleStreamKeepsUpWithTheLogAndAStoppedOneFailsOnceItIsPruned() throws Exception {
        OrdersTable orders = orders("directory").add(0, 1);
        run(orders);
        idleAndPrune(orders, 60);
        assertThat(run(orders)).containsExactly(List.of());
        idleAndPrune(orders, 60);
        assertThat(orders.table.oldestVersion()).isGreaterThan(10);
        assertThat(run(orders.add(1, 1))).containsExactly(List.of(1L));

        idleAndPrune(orders.add(2, 1), 110);
        assertThatThrownBy(() -> run(orders)).hasMessageContainingAll("has not read are gone", "pruned");
        assertThat(run(orders.add(3, 1), "failOnDataLoss", "false")).containsExactly(List.of(3L));
    }

    private static void idleAndPrune(OrdersTable orders, int versions) {
        for (int i = 0; i < versions; i++) {
            orders.table.update(state -> Update.ofProperties(Map.of("idle", Long.toString(state.version()))));
        }
        TableContext now = TableAddress.tableContext();
        TableContext later = new TableContext(
                now.author(), Clock.offset(now.clock(), Duration.ofDays(8)), now.random(), now.sleep(), now.requests());
        Tables.open(TableLocation.of(orders.table.store()), "directory", Map.of(), later)
                .cleanUp();
    }

    @Test
    void waitsForAPendingCommitAndNeverGivesOneThatIsUndone() throws Exception {
        OrdersTable orders = orders("directory").add(0, 2).add(1, 2);
        orders.commitCompaction();
        orders.commit(2, 1, "DE", id -> null);
        List<List<Long>> batches = new CopyOnWriteArrayList<>();
        StreamingQuery query = start(orders, batches, Trigger.ProcessingTime(0));
        try {
            query.processAllAvailable();
            assertThat(batches).containsExactly(OrdersTable.range(0, 4));
            orders.publish();
            catchUp(query);

            TableChange doomed = orders.commit(3, 1, "DE", id -> null);
            orders.table
                    .store()
                    .abort(doomed.added().get(0).path(), doomed.added().get(0).handle());
            catchUp(query);
            TableContext now = TableAddress.tableContext();
            TableContext hasty =
                    new TableContext(now.author(), now.clock(), now.random(), millis -> {}, now.requests());
            PendingCommits.of(Tables.open(TableLocation.of(orders.table.store()), "directory", Map.of(), hasty))
                    .undo(doomed.version());
            orders.add(4, 1);
            catchUp(query);
        } finally {
            query.stop();
        }
        assertThat(query.exception().isEmpty()).isTrue();
        assertThat(batches).containsExactly(OrdersTable.range(0, 4), List.of(4L), List.of(6L));
    }

    /** The first call can be answered by a trigger that had already looked at the table. */
    private static void catchUp(StreamingQuery query) {
        query.processAllAvailable();
        query.processAllAvailable();
    }

    @Test
    void availableNowStopsAtWhatWasThereAndStartsAtAGivenVersion() throws Exception {
        OrdersTable orders = orders("directory").add(0, 1);
        long version = orders.commit(1, 1, "DE", id -> null).version();
        orders.add(2, 1);
        List<List<Long>> batches = new ArrayList<>();

        reader("startingVersion", "" + version, "maxFilesPerTrigger", "1")
                .load(orders.address.toString())
                .writeStream()
                .trigger(Trigger.AvailableNow())
                .foreachBatch((VoidFunction2<Dataset<Row>, Long>) (batch, id) -> {
                    batches.add(OrdersTable.ids(batch));
                    orders.add(3, 1);
                })
                .start()
                .awaitTermination();

        assertThat(batches).containsExactly(List.of(1L), List.of(2L));
    }

    @Test
    void aRewriteThatMayHoldNewRowsStopsTheStream() throws Exception {
        OrdersTable orders = orders("delta").add(0, 1);
        run(orders);
        Snapshot before = orders.table.snapshot("");
        DataFile file = before.files().get(0);
        try (Staging merged = orders.table.stage(file.partition(), "part-00000.parquet")) {
            merged.out().write(orders.table.store().read(file.path()).orElseThrow());
            List<StagedFile> outputs = List.of(merged.finish(1, List.of()));
            orders.table
                    .commit(CommitRequest.replace(
                            new RemovedFiles(before.state().version(), List.of(file.path())), outputs))
                    .attempt();
        }
        orders.add(1, 1);

        assertThatThrownBy(() -> run(orders)).hasMessageContaining("skipChangeCommits");
        assertThat(run(orders, "skipChangeCommits", "true")).containsExactly(List.of(1L));
    }

    @ParameterizedTest
    @CsvSource({"maxFilesPerTrigger,0", "maxBytesPerTrigger,lots", "startingVersion,yesterday", "failOnDataLoss,no"})
    void aWrongOptionIsNamedAtOnce(String key, String value) {
        String url = orders("directory").add(0, 1).address.toString();

        assertThatThrownBy(() -> reader(key, value).load(url)).hasMessageContainingAll(key, "'" + value + "'");
    }

    /** The second example of docs/reference/spark-library.md. */
    @Test
    void aWindowedCountWithAWatermark() throws Exception {
        OrdersTable orders = orders("directory").add(0, 3).add(1, 2).add(2, 1);
        countByHour(orders);
        countByHour(orders.add(0, 1).add(2, 4).compact(null).add(5, 1));

        try (DuckDb duckDb = new DuckDb()) {
            assertThat(duckDb.lines("SELECT concat(epoch_ms(start) // 3600000 % 24, ' ', count) FROM read_parquet("
                            + DuckDb.literal(directory + "/counts/*.parquet") + ") ORDER BY start"))
                    .containsExactly("0 3", "1 2", "2 5");
        }
    }

    private void countByHour(OrdersTable orders) throws Exception {
        LocalSpark.session()
                .readStream()
                .format("varve")
                .load(orders.address.toString())
                .withWatermark("at", "10 minutes")
                .groupBy(window(col("at"), "1 hour"))
                .count()
                .select("window.start", "count")
                .writeStream()
                .option("checkpointLocation", directory + "/checkpoint")
                .trigger(Trigger.AvailableNow())
                .start(directory + "/counts")
                .awaitTermination();
    }

    private OrdersTable orders(String format) {
        return OrdersTable.in(directory.resolve("orders"), format);
    }

    private static DataStreamReader reader(String... keysAndValues) {
        DataStreamReader reader = LocalSpark.session().readStream().format("varve");
        for (int i = 0; i < keysAndValues.length; i += 2) {
            reader = reader.option(keysAndValues[i], keysAndValues[i + 1]);
        }
        return reader;
    }

    /** Goes on from the test's checkpoint, and returns the ids of each batch. */
    private List<List<Long>> run(OrdersTable orders, String... options) throws Exception {
        List<List<Long>> batches = new CopyOnWriteArrayList<>();
        start(orders, batches, Trigger.AvailableNow(), options).awaitTermination();
        return batches;
    }

    private StreamingQuery start(OrdersTable orders, List<List<Long>> batches, Trigger trigger, String... options)
            throws Exception {
        return reader(options)
                .load(orders.address.toString())
                .writeStream()
                .option("checkpointLocation", directory + "/checkpoint")
                .trigger(trigger)
                .foreachBatch((VoidFunction2<Dataset<Row>, Long>) (batch, id) -> batches.add(OrdersTable.ids(batch)))
                .start();
    }
}
