package io.varve.spark;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.row.binary.AvroOutput;
import io.varve.table.Update;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.Progress;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.generic.GenericRecord;
import org.apache.avro.io.EncoderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EraseTest {
    private static final String VICTIM = "user7@example.org";

    @TempDir
    Path dir;

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "json", "delta", "iceberg"})
    void rewritesOnlyTheFilesThatMatch(String kind) {
        TestTable orders = TestTable.orders(dir, kind);
        List<String> files = orders.files();
        List<String> others =
                orders.query("SELECT * EXCLUDE (filename) FROM t WHERE id NOT IN (7, 10, 59) ORDER BY id");
        // It is NULL, and so no match, for the rows that have no address.
        String where = "email = '" + VICTIM + "' OR id IN (10, 59)";

        assertThat(orders.run("erase", "--where", where, "--dry-run").succeeded())
                .contains("would erase 3 rows from 2 files");
        assertThat(orders.files()).isEqualTo(files);
        assertThat(orders.run("erase", "--where", where).succeeded()).contains("erased 3 rows, rewriting 2 files");

        assertThat(orders.rows()).hasSize(57).isEqualTo(others);
        assertThat(orders.files()).hasSize(12).filteredOn(files::contains).hasSize(10);
        orders.assertSound();
        assertThat(orders.run("erase", "--where", where).succeeded()).contains("no rows match");
    }

    @Test
    void aHiddenPartitionNeverFillsALaterColumnOfItsName() {
        TestTable orders = TestTable.create(dir, "iceberg", "coupon=truncate(2, zip)")
                .append(Orders.SCHEMA, 0, 6, 6)
                .append(Orders.ADDED, 6, 9, 3);

        assertThat(orders.run("erase", "--where", "coupon IS NULL").succeeded()).contains("erased 6 rows");

        assertThat(orders.query("SELECT coupon FROM t ORDER BY id")).containsExactly("c6", "c7", "c8");
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "avro", "delta"})
    void noCopyStaysUnderTheTable(String kind) throws IOException {
        TestTable orders = TestTable.create(dir, kind, "zip");
        orders.table.update(state -> Update.ofProperties(Map.of("file.compression", "none")));
        orders.append(Orders.SCHEMA, 0, 30, 15).run("compact").succeeded();
        assertThat(filesThatHold(VICTIM)).isNotEmpty();

        orders.run("erase", "--where", "id = 7").succeeded();

        assertThat(filesThatHold(VICTIM)).isEmpty();
        assertThat(filesThatHold("user4@example.org")).isNotEmpty();
    }

    @Test
    void anUpsertTableLosesTheOldRowsOfKeyChangesToo() throws IOException {
        TestTable orders = TestTable.at(dir, "delta");
        orders.table.create(Partitioning.parse("", "UTC").layout("parquet").withUpserts());
        orders.table.update(state -> Update.ofSources(Map.of(TestTable.SOURCE, Progress.UNKNOWN.withOwner("sink"))));
        orders.append(Orders.SCHEMA, 0, 3, 3);
        AvroOutput moves = new AvroOutput();
        moves.writeString(Orders.SCHEMA.toString());
        for (GenericRecord row : Orders.range(Orders.SCHEMA, 4, 8)) {
            ByteArrayOutputStream bytes = new ByteArrayOutputStream();
            new GenericDatumWriter<GenericRecord>(Orders.SCHEMA)
                    .write(row, EncoderFactory.get().directBinaryEncoder(bytes, null));
            moves.writeBytes(row.get("id").toString().getBytes(UTF_8));
            moves.writeString("position");
            moves.writeLong(1);
            moves.writeBytes(bytes.toByteArray());
        }
        orders.table.store().replace("_varve/moves/some_1_1", moves.toArray());
        assertThat(filesThatHold(VICTIM)).isNotEmpty();

        assertThat(orders.run("erase", "--where", "email = '" + VICTIM + "'").succeeded())
                .contains("Erased 1 row that the sink had kept of key changes");

        assertThat(filesThatHold(VICTIM)).isEmpty();
        assertThat(filesThatHold("user4@example.org")).isNotEmpty();
    }

    @Test
    void deltaHistoryCanBeKeptAndIsClearedByALaterRun() throws IOException {
        TestTable orders = TestTable.orders(dir, "delta");
        Path old = orders.path(orders.files().get(0));
        Path uncommitted = Files.copy(old, old.resolveSibling(orders.name() + ".parquet"));
        Files.setLastModifiedTime(uncommitted, FileTime.from(Instant.now().minusSeconds(60)));

        assertThat(orders.run("erase", "--where", "id = 0", "--keep-history").succeeded())
                .contains("VACUUM");
        assertThat(old).exists();
        assertThat(orders.deltaLog("SELECT remove.dataChange FROM log WHERE remove IS NOT NULL"))
                .containsExactly("true");

        assertThat(orders.run("erase", "--where", "id = 0").succeeded())
                .contains("Deleted 1 file of earlier versions", "Left 1 file that the log does not name");
        assertThat(old).doesNotExist();
        assertThat(uncommitted).exists();
    }

    @Test
    void aLakeLosesTheRowsFromEveryTableThatHasTheColumn() {
        TestTable orders =
                TestTable.create(dir.resolve("orders"), "parquet", "").append(Orders.ADDED, 0, 3, 3);
        TestTable returns =
                TestTable.create(dir.resolve("returns"), "delta", "").append(Orders.ADDED, 0, 2, 2);
        TestTable older = TestTable.create(dir.resolve("older"), "parquet", "").append(Orders.SCHEMA, 0, 2, 2);

        assertThat(Run.of("erase", dir.toString(), "--where", "COUPON = 'c1'").succeeded())
                .contains("older: skipped: it has no column COUPON");
        assertThat(orders.query("SELECT id FROM t ORDER BY id")).containsExactly("0", "2");
        assertThat(returns.query("SELECT id FROM t")).containsExactly("0");
        assertThat(older.rows()).hasSize(2);

        assertThat(Run.of("erase", dir.toString(), "--where", "cupon = 'c1'").failedWith(2))
                .contains("No table");
        // A table that has only some of the columns may hold matching rows, so it is not passed over in silence.
        assertThat(Run.of("erase", dir.toString(), "--where", "coupon = 'x' OR id = 9")
                        .failedWith(1))
                .contains("older: not finished");
    }

    @Test
    void aFileThatLosesAllItsRowsGoes() {
        TestTable orders = TestTable.orders(dir, "parquet");

        assertThat(orders.run("erase", "--where", "id >= 0", "--directories", "zip = '01234'")
                        .succeeded())
                .contains("erased 20 rows");

        assertThat(orders.files()).hasSize(8).noneMatch(file -> file.contains("01234"));
        orders.assertSound();
    }

    @Test
    void aConditionMayUseNewColumnsDirectoriesAndOtherFiles(@TempDir Path other) throws IOException {
        TestTable orders = TestTable.create(dir, "parquet", "dt=date(id)");
        orders.append(Orders.SCHEMA, 0, 3, 3).append(Orders.ADDED, 3, 6, 3);
        Path ids = Files.writeString(other.resolve("ids.csv"), "1\n4\n");

        orders.run(
                        "erase",
                        "--where",
                        "coupon IS NULL AND dt = '1970-01-01' AND id IN (SELECT int(_c0) FROM csv.`" + ids + "`)")
                .succeeded();

        assertThat(orders.query("SELECT id FROM t ORDER BY id")).containsExactly("0", "2", "3", "4", "5");
    }

    @Test
    void aDamagedFileStopsItBeforeAnythingChanges() throws IOException {
        TestTable orders = TestTable.orders(dir, "parquet");
        List<String> files = orders.files();
        Files.writeString(orders.path(files.get(1)), "not Parquet at all");

        assertThat(orders.run("erase", "--where", "id = 7").failedWith(1)).contains(files.get(1), "damaged");
        assertThat(orders.files()).isEqualTo(files);
    }

    private List<Path> filesThatHold(String text) throws IOException {
        List<Path> found = new ArrayList<>();
        try (Stream<Path> all = Files.walk(dir)) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                // Delta's log has the bounds of each column, and is never rewritten.
                if (!file.toString().contains("/_delta_log/")
                        && Files.readString(file, StandardCharsets.ISO_8859_1).contains(text)) {
                    found.add(file);
                }
            }
        }
        return found;
    }
}
