package io.varve.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.formats.FileFormat;
import io.varve.formats.FileOptions;
import io.varve.row.Columns;
import io.varve.row.schema.SchemaMerge;
import io.varve.spark.data.FileOrder;
import io.varve.table.TableState;
import io.varve.table.Update;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.avro.Schema;
import org.apache.spark.SparkContext;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerTaskEnd;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CompactTest {
    @TempDir
    Path dir;

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "json", "delta", "iceberg"})
    void packsEachDirectoryAndThenDoesNothing(String kind) {
        TestTable orders = TestTable.orders(dir, kind);
        List<String> before = orders.rows();
        TableState state = orders.state();

        Run run = orders.run("compact");

        assertThat(run.succeeded()).containsPattern("compacted 12 files \\(.*\\) into 3 \\(.*\\) in 3 directories");
        assertThat(run.err()).contains("3 of 3 directories");
        assertThat(orders.rows()).hasSize(60).isEqualTo(before);
        assertThat(orders.query("SELECT DISTINCT zip, typeof(zip) FROM t WHERE filename LIKE '%/zip=01234/%'"))
                .containsExactly("01234|VARCHAR");
        assertThat(orders.state().sources()).isEqualTo(state.sources());
        orders.assertSound();

        long version = orders.state().version();
        assertThat(orders.run("compact").succeeded()).contains("nothing to compact");
        assertThat(orders.state().version()).isEqualTo(version);
    }

    @Test
    void packsAvro() {
        TestTable orders = TestTable.orders(dir, "avro");
        List<Row> before = LocalSpark.session()
                .read()
                .format("avro")
                .load(orders.url)
                .orderBy("id")
                .collectAsList();

        orders.run("compact", "--set", "file.compression=deflate").succeeded();

        assertThat(orders.files()).hasSize(3);
        assertThat(LocalSpark.session()
                        .read()
                        .format("avro")
                        .load(orders.url)
                        .orderBy("id")
                        .collectAsList())
                .hasSize(60)
                .isEqualTo(before);
    }

    @Test
    void joinsRawBytes() throws IOException {
        TestTable lines = TestTable.create(dir, "bytes", "");
        for (String line : List.of("one\n", "two\n", "three\n")) {
            try (Staging file = lines.table.stage(PartitionValues.NONE, lines.name() + ".bin")) {
                file.out().write(line.getBytes(UTF_8));
                lines.commit(List.of(file.finish(1, List.of())), 1);
            }
        }
        lines.table.update(
                state -> Update.ofSchema(Columns.bare("value", Schema.create(Schema.Type.BYTES)), List.of()));

        lines.run("compact").succeeded();

        assertThat(lines.files()).hasSize(1);
        assertThat(Files.readString(lines.path(lines.files().get(0)))).isEqualTo("one\ntwo\nthree\n");
        assertThat(lines.run("erase", "--where", "true").failedWith(2)).contains("only compact takes them");
    }

    @Test
    void aDeltaSwapIsOneEntryThatStreamsSkip() {
        TestTable orders = TestTable.orders(dir, "delta");

        orders.run("compact").succeeded();

        assertThat(orders.deltaLog(
                        "SELECT count(add), count(remove), bool_or(coalesce(add.dataChange, remove.dataChange))"
                                + " FROM log GROUP BY filename HAVING count(remove) > 0"))
                .containsExactly("1|4|false", "1|4|false", "1|4|false");
    }

    @ParameterizedTest
    @CsvSource({"20000, --grace=0", "30000, --grace=0", "30000, --sort-by=id"})
    void endsFilesAtTheTargetAndLeavesGoodOnesAlone(String target, String option) throws IOException {
        TestTable orders = TestTable.create(dir, "parquet", "").append(Orders.SCHEMA, 0, 3000, 3000);
        String good = orders.files().get(0);
        for (long id = 3000; id < 6000; id += 100) {
            orders.append(Orders.SCHEMA, id, id + 100, 100);
        }
        orders.append(Orders.SCHEMA, 6000, 6010, 1);
        List<String> before = orders.rows();

        orders.run("compact", option, "--set", "file.target.bytes=" + target).succeeded();

        assertThat(orders.files()).contains(good).hasSizeBetween(2, 12);
        for (String file : orders.files().subList(1, orders.files().size())) {
            assertThat(Files.size(orders.path(file))).isLessThan(2 * Long.parseLong(target));
        }
        assertThat(orders.rows()).isEqualTo(before);
        assertThat(orders.run("compact", "--set", "file.target.bytes=" + target).succeeded())
                .contains("nothing to compact");
    }

    @Test
    void bringsAFileThatStandsAloneUpToTheCurrentSchema() {
        TestTable orders = TestTable.create(dir, "parquet", "zip");
        orders.append(Orders.SCHEMA, 0, 1, 1).append(Orders.WIDENED, 1, 2, 1).append(Orders.ADDED, 2, 3, 1);
        List<String> before = orders.query("SELECT id, customer, coupon FROM t ORDER BY id");

        assertThat(orders.run("compact").succeeded()).contains("compacted 2 files");

        assertThat(TestTable.duck(
                        "SELECT name, type, count(*) FROM parquet_schema(" + DuckDb.literal(dir + "/*/*.parquet")
                                + ") WHERE name IN ('coupon', 'customer') GROUP BY ALL ORDER BY name"))
                .containsExactly("coupon|BYTE_ARRAY|3", "customer|INT64|3");
        assertThat(orders.query("SELECT id, customer, coupon FROM t ORDER BY id"))
                .isEqualTo(before);
        assertThat(orders.run("compact").succeeded()).contains("nothing to compact");
    }

    @Test
    void withNoOffsetColumnRowsKeepTheirOrderAroundAGoodFile() {
        TestTable orders = TestTable.create(dir, "parquet", "");
        orders.append(Orders.NO_METADATA, 0, 4, 2).append(Orders.NO_METADATA, 4, 2000, 2000);
        orders.append(Orders.NO_METADATA, 2000, 2004, 2);

        orders.run("compact", "--set", "file.target.bytes=20000").succeeded();

        List<String> ids = FileOrder.byDirectory(orders.table.snapshot("").files()).get("").stream()
                .flatMap(file -> TestTable.duck("SELECT id FROM " + DuckDb.literal(orders.path(file.path()))).stream())
                .toList();
        assertThat(orders.files()).hasSize(3);
        assertThat(ids).isEqualTo(TestTable.duck("FROM range(2004)"));
        assertThat(orders.run("compact", "--sort-by", "id").failedWith(2)).contains("would lose the order");
    }

    @Test
    void sortsWithinFilesAndNeverShuffles() throws Exception {
        TestTable orders = TestTable.orders(dir, "parquet");
        List<String> before = orders.rows();
        AtomicLong shuffled = new AtomicLong();
        SparkListener listener = new SparkListener() {
            @Override
            public void onTaskEnd(SparkListenerTaskEnd task) {
                shuffled.addAndGet(task.taskMetrics().shuffleWriteMetrics().bytesWritten());
            }
        };
        SparkContext spark = LocalSpark.session().sparkContext();
        spark.listenerBus().waitUntilEmpty(60_000);
        spark.addSparkListener(listener);

        orders.run("compact", "--where", "zip IS NULL").succeeded();
        orders.run("compact", "--sort-by", "Customer DESC").succeeded();

        spark.listenerBus().waitUntilEmpty(60_000);
        spark.removeSparkListener(listener);
        assertThat(shuffled).hasValue(0);
        assertThat(orders.query("SELECT id FROM t WHERE zip = '01234'"))
                .isEqualTo(TestTable.duck("FROM range(0, 60, 3) ORDER BY range % 4 DESC, range"));
        assertThat(orders.rows()).isEqualTo(before);
        orders.assertSound();
    }

    @Test
    void picksDirectoriesByTheirTypedValues() {
        TestTable orders = TestTable.create(dir, "parquet", "dt=date(id), zip");
        for (int commit = 0; commit < 2; commit++) {
            orders.append(List.of(
                    Orders.order(Orders.SCHEMA, 0),
                    Orders.order(Orders.SCHEMA, 1),
                    Orders.order(Orders.SCHEMA, 86_400_000)));
        }

        assertThat(orders.run("compact", "--where", "zip = '1234'").succeeded()).contains("nothing to compact");
        assertThat(orders.run("compact", "--where", "dt < '1970-01-02' AND zip = '01234'")
                        .succeeded())
                .contains("in 1 directory");
        assertThat(orders.files())
                .hasSize(5)
                .filteredOn(file -> file.startsWith("dt=1970-01-01/zip=01234/"))
                .hasSize(1);
        assertThat(orders.run("compact", "--where", "email = 'x'").failedWith(2))
                .contains("email", "dt");
    }

    @Test
    void aDryRunAndAnAgeLimitChangeNothing() throws IOException {
        TestTable orders = TestTable.orders(dir, "parquet");
        long version = orders.state().version();

        assertThat(orders.run("compact", "--dry-run").succeeded()).contains("would compact 12 files in 3 directories");
        assertThat(orders.run("compact", "--older-than", "1 Hour").succeeded()).contains("nothing to compact");
        assertThat(orders.state().version()).isEqualTo(version);

        for (String file : orders.files().subList(0, 3)) {
            Files.setLastModifiedTime(
                    orders.path(file), FileTime.from(Instant.now().minusSeconds(7200)));
        }
        assertThat(orders.run("compact", "--older-than", "1h").succeeded()).contains("compacted 3 files");
    }

    @Test
    void leavesADirectoryAloneAfterItsMarker() throws IOException {
        TestTable orders = TestTable.orders(dir, "parquet");
        Path marker = Files.createFile(orders.path("zip=01234/_SUCCESS"));

        assertThat(orders.run("compact").succeeded()).contains("in 2 directories", "Left 1 directory", "--grace");

        Files.setLastModifiedTime(marker, FileTime.from(Instant.now().minusSeconds(7200)));
        assertThat(orders.run("compact").succeeded()).contains("in 1 directory");
        assertThat(marker).exists();
    }

    @ParameterizedTest
    @ValueSource(strings = {"--grace=0", "--sort-by=id"})
    void takesAdoptedFilesOnlyWhenAsked(String option) {
        TestTable orders = TestTable.create(dir, "parquet", "").append(Orders.SCHEMA, 0, 4, 2);
        try (DuckDb duck = new DuckDb()) {
            for (int id = 100; id < 102; id++) {
                duck.execute("COPY (SELECT " + id + "::BIGINT AS id, 'old' AS legacy) TO "
                        + DuckDb.literal(orders.path("orders+0+0000000" + id + ".snappy.parquet")));
            }
        }
        String query = "SELECT id, legacy, email FROM t ORDER BY id";
        List<String> before = orders.query(query);

        assertThat(orders.run("compact").succeeded())
                .contains("compacted 2 files", "Left 2 files", "--include-adopted");
        orders.run("compact", "--include-adopted", option).succeeded();

        assertThat(orders.files()).hasSize(1);
        assertThat(orders.query(query)).hasSize(6).isEqualTo(before);
        orders.assertSound();
    }

    @Test
    void keysStayBesideTheirRows() throws IOException {
        TestTable orders = TestTable.create(dir, "parquet", "");
        TableState state = orders.table.update(old -> Update.ofSchema(SchemaMerge.withIds(Orders.SCHEMA), List.of()));
        for (int i = 0; i < 6; i += 2) {
            String name = orders.name();
            try (Staging keys = orders.table.stage(PartitionValues.NONE, name + ".keys.json")) {
                keys.out().write(("\"k" + i + "\"\n\"k" + (i + 1) + "\"\n").getBytes(StandardCharsets.UTF_8));
                StagedFile values = orders.stage(
                        "",
                        name + ".parquet",
                        FileOptions.of(FileFormat.PARQUET),
                        state.schema(),
                        Orders.range(Orders.SCHEMA, i, i + 2));
                orders.commit(List.of(values, keys.finish(2, List.of())), 2);
            }
        }
        Path keys = orders.path(orders.files().get(0));
        byte[] whole = Files.readAllBytes(keys);
        Files.delete(keys);
        assertThat(orders.run("compact").failedWith(1))
                .contains(keys.getFileName().toString(), "missing");
        Files.write(keys, whole);

        orders.run("compact").succeeded();
        orders.run("erase", "--where", "id IN (1, 4)").succeeded();

        List<String> files = orders.files();
        assertThat(files).hasSize(2).startsWith(files.get(1).replace(".parquet", ".keys.json"));
        assertThat(Files.readAllLines(orders.path(files.get(0))))
                .containsExactly("\"k0\"", "\"k2\"", "\"k3\"", "\"k5\"");
        assertThat(orders.query("SELECT id FROM t")).containsExactly("0", "2", "3", "5");
    }

    @ParameterizedTest
    @CsvSource({"parquet, --grace=0", "parquet, --sort-by=id", "avro, --grace=0", "json, --grace=0", "delta, --grace=0"
    })
    void namesADamagedFileAndLeavesItsDirectory(String kind, String option) throws IOException {
        TestTable orders = TestTable.orders(dir, kind);
        List<String> first = orders.files().subList(0, 4);
        Path damaged = orders.path(first.get(2));
        byte[] whole = Files.readAllBytes(damaged);
        Files.write(damaged, Arrays.copyOf(whole, whole.length - 30));

        Run run = orders.run("compact", option);

        assertThat(run.failedWith(1)).contains(first.get(2), "damaged", "left as it was");
        assertThat(run.out()).contains("in 2 directories");
        assertThat(orders.files()).hasSize(6).containsAll(first);
        assertThat(orders.table.store().list("zip=01234")).hasSize(4);
        assertThat(orders.table.store().staged()).isEmpty();
    }

    @Test
    void takesAWholeLakeAndGoesOnPastATableInTrouble() throws IOException {
        TestTable broken = TestTable.orders(dir.resolve("a"), "parquet");
        TestTable nested = TestTable.orders(dir.resolve("shop/orders"), "avro");
        TestTable delta = TestTable.orders(dir.resolve("z"), "delta");
        TestTable.create(dir.resolve("empty"), "parquet", "");
        Files.write(broken.path(broken.files().get(0)), new byte[0]);

        Run run = Run.of("compact", dir.toUri().toString());

        run.failedWith(1);
        assertThat(run.out()).contains("empty: nothing to compact");
        assertThat(nested.files()).hasSize(3);
        assertThat(delta.files()).hasSize(3);
    }
}
