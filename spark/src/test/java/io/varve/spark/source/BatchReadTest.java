package io.varve.spark.source;

import static org.apache.spark.sql.functions.col;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.spark.LocalSpark;
import io.varve.store.Store;
import io.varve.table.TableChange;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import io.varve.testkit.HdfsCluster;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.LongFunction;
import java.util.function.Supplier;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledIfEnvironmentVariable;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BatchReadTest {
    @TempDir
    Path directory;

    @ParameterizedTest
    @CsvSource({"directory,parquet", "directory,avro", "directory,json", "delta,parquet"})
    void givesTheMergedSchemaAndTheLayoutsTypes(String tableFormat, String fileFormat) {
        OrdersTable orders = new OrdersTable(
                directory.toString(),
                tableFormat,
                fileFormat,
                "dt=date(at), hour(at), country",
                Map.of("delta.type.widening", "true"));
        orders.add(1, 1, "007", id -> "first").withSchema(OrdersTable.SECOND).add(26, 1, "a/b", id -> null);

        Dataset<Row> rows = orders.read().select("id", "total", "at", "note", "coupon", "dt", "hour", "country");

        assertThat(rows.schema().simpleString())
                .isEqualTo(
                        "struct<id:bigint,total:bigint,at:timestamp,note:string,coupon:string,dt:date,hour:int,country:string>");
        assertThat(rows.withColumn("at", col("at").cast("string")).collectAsList().stream()
                        .map(Row::toString))
                .containsExactlyInAnyOrder(
                        "[0,0,2026-12-25 01:00:00,first,null,2026-12-25,1,007]",
                        "[1,10,2026-12-26 02:00:00,null,c1,2026-12-26,2,a/b]");
    }

    @Test
    void opensNoFileOfADirectoryThatIsRuledOut() throws IOException {
        OrdersTable orders =
                new OrdersTable(directory.toString(), "directory", "avro", "dt=date(at), country", Map.of());
        orders.add(0, 2).add(24, 2).add(24, 1, "", id -> null).add(24, 1, "US", id -> null);
        for (DataFile file : orders.files()) {
            if (file.path().matches(".*(12-25|=US).*")) {
                Files.writeString(directory.resolve(file.path()), "damaged");
            }
        }
        Dataset<Row> rows = orders.read();

        assertThat(OrdersTable.ids(rows.where("dt = '2026-12-26' AND country = 'DE'")))
                .containsExactly(2L, 3L);
        assertThat(OrdersTable.ids(rows.where("day(dt) = 26 AND country = ''"))).containsExactly(4L);
        assertThat(OrdersTable.ids(rows.where("(dt > '2026-12-25' AND country < 'E' AND id = 3) OR dt IS NULL")))
                .containsExactly(3L);
        assertThatThrownBy(() -> OrdersTable.ids(rows)).hasMessageContaining("is damaged");
    }

    @Test
    void fetchesOnlyTheColumnsThatAreAskedFor() throws IOException {
        OrdersTable orders = OrdersTable.in(directory, "directory")
                .add(0, 1000, "DE", id -> new BigInteger(800, new Random(id)).toString(36));
        Path file = directory.resolve(orders.files().get(0).path());
        byte[] bytes = Files.readAllBytes(file);
        Arrays.fill(bytes, bytes.length / 3, bytes.length * 2 / 3, (byte) -1);
        Files.write(file, bytes);

        assertThat(OrdersTable.ids(orders.read())).isEqualTo(OrdersTable.range(0, 1000));
        assertThat(orders.read().count()).isEqualTo(1000);
        assertThatThrownBy(() -> orders.read().select("note").collectAsList()).hasMessageContaining("is damaged");
    }

    @Test
    void skipsRowGroupsByTheirBounds() {
        OrdersTable orders = OrdersTable.in(directory, "directory").add(0, 10).add(1, 10, "FR", id -> "x");
        Dataset<Row> rows = orders.withSchema(OrdersTable.SECOND)
                .add(2, 10, "US", id -> null)
                .read();

        assertScans(rows.where("total = 150"), 10, 1);
        assertScans(rows.where("id >= 19"), 20, 11);
        assertScans(rows.where("19 < id OR country < 'E'"), 20, 20);
        assertScans(rows.where("at > '2026-12-25 01:08:59.9995' AND note IS NOT NULL"), 10, 1);
        assertScans(rows.where("country IN ('AT', 'US') AND note IS NULL"), 10, 10);
        assertScans(rows.where("id % 2 = 0"), 30, 15);
    }

    @Test
    void findsItsRowsInALaterRowGroup() {
        LongFunction<String> bulk = id -> {
            byte[] bytes = new byte[30_000];
            new Random(id).nextBytes(bytes);
            return Base64.getEncoder().encodeToString(bytes);
        };
        OrdersTable orders =
                OrdersTable.in(directory, "directory").add(0, 1000, "DE", bulk).add(20, 2);
        Dataset<Row> planned = orders.read().where("id >= 999").select("id");
        planned.collectAsList();
        assertThat(scanned(planned)).isLessThan(500);

        orders.add(21, 2).compact(null);

        assertThat(orders.files()).hasSize(1);
        assertThat(planned.collectAsList()).hasToString("[[999], [1000], [1001]]");
    }

    private static void assertScans(Dataset<Row> query, long scanned, int matching) {
        assertThat(query.collectAsList()).hasSize(matching);
        assertThat(scanned(query)).isEqualTo(scanned);
    }

    private static long scanned(Dataset<Row> query) {
        var scan = query.queryExecution().executedPlan().collectLeaves().head();
        return scan.metrics().apply("numOutputRows").value();
    }

    @Test
    void givesEachRowOnceAtEveryStepOfAPublicationAndWritesNothing() throws IOException {
        OrdersTable orders =
                OrdersTable.in(directory, "directory").add(0, 3).add(1, 3).add(2, 3);
        Dataset<Row> table = orders.read();
        TableChange compaction = orders.commitCompaction();
        Dataset<Row> plannedEarly = table.select("id");
        plannedEarly.collectAsList();

        List<Runnable> steps = new ArrayList<>(List.of(() -> {}));
        Store store = orders.table.store();
        compaction.added().forEach(file -> steps.add(() -> store.complete(file.path(), file.handle())));
        compaction.removed().stream()
                .sorted(Comparator.reverseOrder())
                .forEach(path -> steps.add(() -> store.delete(path)));
        for (Runnable step : steps) {
            step.run();
            assertThat(OrdersTable.ids(table)).isEqualTo(OrdersTable.range(0, 9));
            assertThat(plannedEarly.collectAsList())
                    .extracting(row -> row.getLong(0))
                    .isEqualTo(OrdersTable.range(0, 9));
        }
        assertThat(orders.table.state().orElseThrow().version()).isEqualTo(compaction.version());
    }

    @Test
    void showsACommitOnlyOnceAllItsFilesAreInPlace() {
        OrdersTable orders = OrdersTable.in(directory, "directory").add(0, 1);
        List<StagedFile> files = orders.commit(23, 61, "DE", id -> null).added();

        orders.table.store().complete(files.get(0).path(), files.get(0).handle());
        assertThat(OrdersTable.ids(orders.read())).containsExactly(0L);
        orders.table.store().complete(files.get(1).path(), files.get(1).handle());
        assertThat(OrdersTable.ids(orders.read())).isEqualTo(OrdersTable.range(0, 62));
    }

    @Test
    void followsItsRowsThroughCompactionsButNotThroughAnErasure() {
        OrdersTable orders = OrdersTable.in(directory, "directory").add(0, 2).add(1, 2);
        Dataset<Row> planned = orders.read().select("id");
        planned.collectAsList();

        orders.add(2, 2).compact(null).add(3, 2).compact(null);
        assertThat(planned.collectAsList()).hasToString("[[0], [1], [2], [3]]");
        orders.erase("id = 1");
        assertThatThrownBy(planned::collectAsList).hasMessageContaining("Run the query again");
    }

    @Test
    void worksFromSql() {
        OrdersTable orders =
                OrdersTable.in(directory.resolve("my orders"), "directory").add(0, 2);
        SparkSession spark = LocalSpark.session().newSession();
        spark.sql("CREATE TEMPORARY VIEW live USING varve OPTIONS (path '" + orders.address + "')");
        spark.sql("CREATE TABLE varve_orders USING varve LOCATION '" + orders.address + "'");
        try {
            orders.add(24, 1);
            assertThat(OrdersTable.ids(
                            spark.sql("SELECT id FROM live JOIN varve_orders USING (id, dt) WHERE dt > '2026-12-25'")))
                    .containsExactly(2L);
        } finally {
            spark.sql("DROP TABLE varve_orders");
        }
        assertThat(orders.files()).hasSize(2);
    }

    @Test
    void takesAGivenSchemaAndNamesWhatIsWrong() {
        OrdersTable orders = OrdersTable.in(directory.resolve("orders"), "directory");
        String url = orders.address.toString();
        Supplier<DataFrameReader> reader = () -> LocalSpark.session().read().format("varve");

        assertThatThrownBy(() -> reader.get().load(directory.toString())).hasMessageContaining("There is no table at");
        assertThatThrownBy(() -> reader.get().load()).hasMessageContaining("Name one table");
        assertThatThrownBy(orders::read).hasMessageContaining("has no rows yet");
        Dataset<Row> early =
                reader.get().schema("ID long, total int, later string").load(url);
        orders.add(0, 1);
        assertThat(early.collectAsList()).hasToString("[[0,0,null]]");
        orders.withSchema(OrdersTable.SECOND).add(1, 1);
        assertThatThrownBy(() -> early.select("total").collectAsList())
                .hasMessageContainingAll("total", "is bigint", "Load the table again");
    }

    @Test
    void readsFilesFromBeforeAnAdopt() {
        LocalSpark.session().sql("SELECT -1L AS id, 'old' AS legacy").write().parquet(directory + "/dt=2026-12-01");
        OrdersTable orders = OrdersTable.in(directory, "directory").add(0, 1);
        orders.table.update(state -> Update.ofProperties(Map.of("adopted.at", OrdersTable.START.toString())));

        assertThat(orders.read().select("id", "legacy", "dt").collectAsList())
                .hasToString("[[-1,old,2026-12-01], [0,null,2026-12-25]]");
    }

    @Test
    void readsS3WithTheSinksKeysAndShowsNoSecret() {
        S3Server s3 = S3Server.shared();
        OrdersTable orders = new OrdersTable(
                        s3.url("source/orders"), "directory", "parquet", "dt=date(at)", s3.settings())
                .add(0, 2)
                .add(24, 2);

        Dataset<Row> rows = orders.read().where("dt = '2026-12-26'");

        assertThat(OrdersTable.ids(rows)).containsExactly(2L, 3L);
        assertThat(rows.queryExecution().toString()).contains("source/orders").doesNotContain(S3Server.SECRET_KEY);
    }

    @Test
    @EnabledIfEnvironmentVariable(named = "VARVE_FULL", matches = "true")
    void readsHdfs() {
        HdfsCluster hdfs = HdfsCluster.shared();
        OrdersTable orders = new OrdersTable(
                        hdfs.url("source/orders"), "delta", "parquet", "dt=date(at)", hdfs.settings())
                .add(0, 2)
                .add(24, 2);

        assertThat(OrdersTable.ids(orders.read())).isEqualTo(OrdersTable.range(0, 4));
    }
}
