package io.varve.spark;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.spark.data.Commits;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.Update;
import io.varve.table.layout.Partitioning;
import io.varve.table.offsets.Progress;
import io.varve.testkit.DuckDb;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** Jobs and queries on a table that marks rows as deleted in files which still hold them. */
class DeletedRowsTest {
    @TempDir
    Path dir;

    private TestTable orders;

    /** Orders 0 to 5 in two files, of which 1 and 4 are deleted. */
    @BeforeEach
    void deleteRows() {
        orders = TestTable.at(dir.resolve("orders"), "delta");
        orders.table.create(Partitioning.parse("", "UTC").layout("parquet").withUpserts());
        orders.table.update(state -> Update.ofSources(Map.of(TestTable.SOURCE, Progress.UNKNOWN.withOwner("sink"))));
        orders.append(Orders.SCHEMA, 0, 6, 3);
        Map<String, Roaring64NavigableMap> deletes = orders.files().stream()
                .collect(Collectors.toMap(path -> path, path -> Roaring64NavigableMap.bitmapOf(1)));
        assertThat(Commits.rewrite(
                        orders.table,
                        CommitRequest.replace(new RemovedFiles(orders.state().version(), List.of()), List.of())
                                .withRowDeletes(deletes)))
                .isInstanceOf(Commit.Landed.class);
    }

    @Test
    void queriesCopiesAndCompactionsLeaveThemOut() {
        assertThat(LocalSpark.session()
                        .read()
                        .format("varve")
                        .load(orders.url)
                        .select("id")
                        .collectAsList())
                .extracting(row -> row.getLong(0))
                .containsExactlyInAnyOrder(0L, 2L, 3L, 5L);

        orders.run("reprocess", dir.resolve("copy").toString(), "--set", "table.format=directory")
                .succeeded();
        assertThat(TestTable.at(dir.resolve("copy"), "directory").query("SELECT id FROM t ORDER BY id"))
                .containsExactly("0", "2", "3", "5");

        orders.assertSound();
        orders.run("compact").succeeded();
        assertThat(idsInStore(orders.files())).containsExactly("0", "2", "3", "5");
        assertThat(orders.state().rows()).isEqualTo(4);
    }

    @Test
    void eraseTakesADeletedRowOutOfTheStoreToo() {
        assertThat(orders.run("erase", "--where", "id IN (1, 5)").succeeded())
                .contains("erased 1 row, rewriting 2 files");

        assertThat(idsInStore(List.of("*.parquet"))).containsExactly("0", "2", "3");
        orders.assertSound();
    }

    private List<String> idsInStore(List<String> files) {
        return TestTable.duck("SELECT id FROM read_parquet("
                + files.stream().map(file -> DuckDb.literal(orders.path(file))).toList() + ") ORDER BY id");
    }
}
