package io.varve.spark;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.spark.data.TableAddress;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.DataFrameReader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** No job builds on a file that differs from what was committed, or that it would not keep exactly. */
class DamagedInputTest {
    @TempDir
    Path dir;

    /** Damage after which each file can still be read to its end. */
    enum Damage {
        CUT_AT_LINE_END,
        CUT_AT_SYNC_MARKER,
        /** The size stays, and only the count of rows tells. */
        LINE_BLANKED,
        DELETED,
        COPIED,
        SWAPPED;

        /** Returns the name of the file at fault. */
        String apply(TestTable table) throws IOException {
            Path file = table.path(table.files().get(1));
            String text = Files.readString(file, ISO_8859_1);
            int line = text.indexOf('\n') + 1;
            switch (this) {
                case CUT_AT_LINE_END -> Files.writeString(file, text.substring(0, line), ISO_8859_1);
                case CUT_AT_SYNC_MARKER ->
                    Files.writeString(
                            file, text.substring(0, text.indexOf(text.substring(text.length() - 16)) + 16), ISO_8859_1);
                case LINE_BLANKED -> Files.writeString(file, "\n".repeat(line) + text.substring(line), ISO_8859_1);
                case DELETED -> Files.delete(file);
                case COPIED -> file = Files.copy(file, file.resolveSibling(table.name() + ".parquet"));
                case SWAPPED ->
                    Files.write(
                            file, Files.readAllBytes(table.path(table.files().get(2))));
            }
            return file.getFileName().toString();
        }
    }

    /** Three files, of four, four and two rows. */
    private TestTable orders(String kind) {
        return TestTable.create(dir.resolve("t"), kind, "").append(Orders.SCHEMA, 0, 10, 4);
    }

    private static DataFrameReader source() {
        return LocalSpark.session().read().format("varve");
    }

    @ParameterizedTest
    @CsvSource({
        "json, CUT_AT_LINE_END",
        "json, LINE_BLANKED",
        "avro, CUT_AT_SYNC_MARKER",
        "parquet, DELETED",
        "parquet, COPIED",
        "parquet, SWAPPED",
        "delta, DELETED",
        "delta, SWAPPED"
    })
    void everyJobNamesTheFileAndChangesNothing(String kind, Damage damage) throws IOException {
        TestTable orders = orders(kind);
        String file = damage.apply(orders);
        long version = orders.state().version();

        assertThat(orders.run("compact").failedWith(1)).contains(file);
        assertThat(orders.run("erase", "--where=id = 0").failedWith(1)).contains(file);
        assertThat(orders.run("reprocess", dir.resolve("copy").toString()).failedWith(1))
                .contains(file);
        assertThatThrownBy(() -> source().load(orders.url).collectAsList()).hasStackTraceContaining(file);

        assertThat(orders.state().version()).isEqualTo(version);
        assertThat(orders.table.store().staged()).isEmpty();
    }

    @Test
    void restoringTheFileOrAcceptingTheLossLetsJobsGoOn() throws IOException {
        TestTable orders = orders("json");
        Path file = orders.path(orders.files().get(1));
        byte[] whole = Files.readAllBytes(file);
        Damage.CUT_AT_LINE_END.apply(orders);

        assertThat(orders.run("compact").failedWith(1)).contains("Restore it", "--set fail.on.data.loss=false");
        assertThat(source().option("failOnDataLoss", false).load(orders.url).count())
                .isEqualTo(7);
        assertThat(orders.run("reprocess", dir.resolve("copy").toString(), "--set", "fail.on.data.loss=false")
                        .succeeded())
                .contains("7 rows");

        Files.write(file, whole);
        orders.run("compact").succeeded();
        assertThat(orders.rows()).hasSize(10);
        orders.assertSound();
    }

    @Test
    void filesOlderThanTheLogAreCheckedByTheirTotal() throws IOException {
        TestTable orders = orders("json");
        for (int i = 0; i < 105; i++) {
            orders.table.update(state -> Update.ofProperties(Map.of("idle", Long.toString(state.version()))));
        }
        TableContext now = TableAddress.tableContext();
        Clock later = Clock.offset(now.clock(), Duration.ofDays(8));
        Tables.open(
                        TableLocation.of(orders.table.store()),
                        "directory",
                        Map.of(),
                        new TableContext(now.author(), later, now.random(), now.sleep(), now.requests()))
                .cleanUp();
        List<String> old = orders.files();
        orders.append(Orders.SCHEMA, 10, 14, 2);
        byte[] whole = Files.readAllBytes(orders.path(old.get(1)));
        Damage.CUT_AT_LINE_END.apply(orders);

        assertThat(orders.run("compact").failedWith(1)).contains("hold 7 rows, and 10 were committed");
        assertThat(orders.files()).hasSize(4).containsAll(old);
        assertThatThrownBy(() -> source().load(orders.url).count()).hasStackTraceContaining("hold 7 rows");

        Files.write(orders.path(old.get(1)), whole);
        orders.run("compact").succeeded();
        assertThat(orders.files()).hasSize(1);
        orders.assertSound();
    }

    @Test
    void aFileWithATypeThatVarveWouldChangeIsLeftAndNamed() throws IOException {
        TestTable orders = TestTable.create(dir.resolve("t"), "parquet", "");
        try (DuckDb duck = new DuckDb()) {
            for (int id = 0; id < 3; id++) {
                duck.execute("COPY (SELECT " + id + "::BIGINT AS id" + (id == 2 ? ", INTERVAL 3 DAY AS span" : "")
                        + ") TO " + DuckDb.literal(orders.path("old" + id + ".parquet")));
            }
        }
        byte[] before = Files.readAllBytes(orders.path("old2.parquet"));
        String[] named = {"old2.parquet", "'span' has the type interval"};

        assertThat(orders.run("compact", "--include-adopted").succeeded())
                .contains("compacted 2 files")
                .contains(named);
        assertThat(orders.run("erase", "--where=id > 0").failedWith(1)).contains(named);
        assertThat(orders.run("reprocess", dir.resolve("copy").toString()).failedWith(1))
                .contains(named);

        assertThat(orders.path("old2.parquet")).hasBinaryContent(before);
        assertThat(orders.query("SELECT id FROM t ORDER BY id")).containsExactly("0", "2");
        assertThat(orders.state().schema().getField("span")).isNull();
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void reprocessKeepsNumericDecimals(boolean logRecordsThem) {
        TestTable orders = TestTable.create(dir.resolve("t"), "json", "");
        orders.table.update(
                state -> Update.ofProperties(Map.of("file.types", "confluent", "file.json.decimals", "numeric")));
        orders.append(Orders.SCHEMA, 0, 4, 2);
        if (!logRecordsThem) {
            orders.table.update(state -> Update.ofProperties(Map.of("file.json.decimals", "")));
        }

        orders.run("reprocess", dir.resolve("copy").toString()).succeeded();

        TestTable copy = TestTable.at(dir.resolve("copy"), "directory");
        assertThat(copy.query("SELECT amount FROM t WHERE id = 1")).containsExactly("-4.63");
        assertThat(copy.state().properties()).containsEntry("file.json.decimals", "numeric");
    }
}
