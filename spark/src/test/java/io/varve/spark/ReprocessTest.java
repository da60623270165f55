package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.table.admin.Rewind;
import io.varve.table.offsets.Progress;
import io.varve.testkit.DuckDb;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ReprocessTest {
    @TempDir
    Path dir;

    @ParameterizedTest
    @CsvSource({
        "avro, directory",
        "json, directory",
        "avro, delta",
        "delta, directory",
        "avro, iceberg",
        "iceberg, directory"
    })
    void changesTheFormatAndCarriesTheOffsets(String kind, String format) {
        TestTable source = TestTable.orders(dir.resolve("old"), kind);
        TestTable target = TestTable.at(dir.resolve("new"), format);
        String[] options = {
            target.url, "--set=file.format=parquet", "--set=file.compression=zstd", "--set=table.format=" + format
        };

        assertThat(source.run("reprocess", options).succeeded()).contains("copied 60 rows from 12 files");

        assertThat(target.rows())
                .isEqualTo(TestTable.orders(dir.resolve("twin"), "parquet").rows());
        assertThat(target.files()).hasSize(3);
        assertThat(TestTable.duck("SELECT DISTINCT compression FROM parquet_metadata("
                        + DuckDb.literal(target.url + "/zip*/*") + ")"))
                .containsExactly("ZSTD");
        Progress progress = target.state().progress(TestTable.SOURCE);
        assertThat(progress.nextOffset()).isEqualTo(60);
        assertThat(progress.isSeekPending()).isTrue();
        assertThat(target.state().key()).containsExactly("customer");
        target.assertSound();

        target.append(Orders.SCHEMA, 60, 63, 3);
        assertThat(target.rows()).hasSize(63);
        assertThat(source.run("reprocess", options).failedWith(1)).contains("A sink has since written");
    }

    @ParameterizedTest
    @ValueSource(strings = {"directory", "delta"})
    void carriesTheNoteThatExcusesRowsLoadedTwice(String format) {
        TestTable source = TestTable.orders(dir.resolve("old"), "parquet");
        TestTable target = TestTable.at(dir.resolve("new"), format);
        Rewind.apply(source.table, Map.of(TestTable.SOURCE, 45L), Clock.systemUTC());
        source.append(Orders.SCHEMA, 45, 60, 15);

        source.run("reprocess", target.url, "--set=table.format=" + format).succeeded();

        assertThat(target.rows()).hasSize(75);
        assertThat(Rewind.reloaded(target.state()))
                .containsExactly(Map.entry(TestTable.SOURCE, new Rewind.Reloaded(45, 60, 1)));
    }

    @Test
    void writesAvroThatSparkReads() {
        TestTable source = TestTable.orders(dir.resolve("old"), "parquet");
        String target = dir.resolve("new").toString();

        source.run("reprocess", target, "--set", "file.format=avro").succeeded();

        assertThat(LocalSpark.session()
                        .read()
                        .format("avro")
                        .load(target)
                        .orderBy("id")
                        .collectAsList())
                .isEqualTo(LocalSpark.session()
                        .read()
                        .parquet(source.url)
                        .orderBy("id")
                        .collectAsList());
    }

    @Test
    void changesThePartitioning() {
        TestTable source = TestTable.orders(dir.resolve("old"), "parquet");
        TestTable target = TestTable.at(dir.resolve("new"), "directory");

        source.run(
                        "reprocess",
                        target.url,
                        "--set",
                        "partition.by=dt=date(created), hour($timestamp)",
                        "--set",
                        "timezone=Asia/Tokyo")
                .succeeded();

        assertThat(target.rows()).isEqualTo(source.rows());
        assertThat(
                        target.query(
                                "SELECT regexp_extract(filename, 'dt=.*/'), min(id), max(id) FROM t GROUP BY filename ORDER BY 2"))
                .containsExactly(
                        "dt=2026-12-25/hour=09/|0|14", "dt=2026-12-26/hour=09/|15|38", "dt=2026-12-27/hour=09/|39|59");
    }

    @ParameterizedTest
    @ValueSource(strings = {"zip", "", "initial"})
    void filtersAndProjects(String partitionBy) {
        TestTable source = TestTable.orders(dir.resolve("old"), "parquet");
        TestTable target = TestTable.at(dir.resolve("new"), "directory");
        String select = "id, zip, amount, upper(email) AS email, left(zip, 1) AS initial";

        source.run(
                        "reprocess",
                        target.url,
                        "--where",
                        "customer = 1",
                        "--select",
                        select,
                        "--set=partition.by=" + partitionBy)
                .succeeded();

        assertThat(target.rows())
                .hasSize(15)
                .isEqualTo(source.query("SELECT " + select + " FROM t WHERE customer = 1 ORDER BY id"));
        assertThat(target.state().key()).isEmpty();
    }

    @Test
    void aStarLeavesOutTheDirectoriesColumns() {
        TestTable source =
                TestTable.create(dir.resolve("old"), "parquet", "dt=date(id)").append(Orders.SCHEMA, 0, 6, 3);
        TestTable target = TestTable.at(dir.resolve("new"), "directory");

        source.run("reprocess", target.url, "--select", "*, id + 1 AS next").succeeded();

        assertThat(target.rows()).isEqualTo(source.query("SELECT * EXCLUDE (filename), id + 1 FROM t ORDER BY id"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"parquet", "delta"})
    void catchesUpWithItsSourceAcrossACompaction(String kind) {
        TestTable source = TestTable.orders(dir.resolve("old"), kind);
        TestTable target = TestTable.at(dir.resolve("new"), source.address.format());
        source.run("reprocess", target.url).succeeded();
        source.run("compact").succeeded();
        source.append(Orders.ADDED, 60, 66, 3);

        assertThat(source.run("reprocess", target.url).succeeded()).contains("copied 6 rows from 6 files");

        assertThat(target.rows()).isEqualTo(source.rows());
        assertThat(target.state().progress(TestTable.SOURCE).nextOffset()).isEqualTo(66);
        long version = target.state().version();
        assertThat(source.run("reprocess", target.url).succeeded()).contains("copied 0 rows");
        assertThat(target.state().version()).isEqualTo(version);

        source.append(Orders.ADDED, 66, 69, 3).run("compact").succeeded();
        assertThat(source.run("reprocess", target.url).failedWith(1)).contains("already copied together with others");
    }

    @Test
    void refusesWhatWouldGiveAWrongTable() {
        TestTable source = TestTable.orders(dir.resolve("old"), "parquet");
        TestTable other = TestTable.orders(dir.resolve("other"), "parquet");
        Path target = dir.resolve("new");
        String url = target.toString();

        assertThat(source.run("reprocess", source.url + "/inner").failedWith(2)).contains("overlaps");
        assertThat(source.run("reprocess", other.url).failedWith(1)).contains("reprocess did not make");
        assertThat(source.run("reprocess", url, "--set=partition.by=nothing").failedWith(2))
                .contains("no nothing among");
        assertThat(source.run("reprocess", url, "--set=partition.by=date($now)").failedWith(2))
                .contains("$now");
        assertThat(source.run("reprocess", url, "--set=partition.by=email=zip").failedWith(2))
                .contains("would hide");
        assertThat(source.run("reprocess", url, "--set=file.format=orc").failedWith(2))
                .contains("orc", "parquet");
        assertThat(source.run("reprocess", url, "--set=file.format=bytes").failedWith(2))
                .contains("bytes");
        assertThat(source.run("reprocess", url, "--select=id, nothing").failedWith(2))
                .contains("nothing");
        assertThat(target).doesNotExist();

        source.run("reprocess", url, "--where=id < 5").succeeded();
        assertThat(source.run("reprocess", url, "--where=id < 9").failedWith(1)).contains("another --where");
    }
}
