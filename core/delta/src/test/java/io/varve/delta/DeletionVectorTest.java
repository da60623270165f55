package io.varve.delta;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeletionVector;
import io.varve.row.type.ColumnStats;
import io.varve.store.Store;
import io.varve.table.CommitRequest;
import io.varve.table.Reclaimed;
import io.varve.table.RemovedFiles;
import io.varve.table.RowDeletesContract;
import io.varve.table.TableException;
import io.varve.table.Update;
import io.varve.table.file.StagedFile;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

class DeletionVectorTest extends RowDeletesContract {
    @Override
    protected String format() {
        return "delta";
    }

    @Override
    protected String entries() {
        return "_delta_log/0";
    }

    @AfterEach
    void deltaKernelReadsTheSameTable() {
        KernelCheck.assertAgrees(store);
    }

    @Test
    void oneFileHoldsACommitsVectorsAndACheckpointKeepsThem() {
        String large =
                loadFile(IntStream.range(0, 70_000).mapToObj(Integer::toString).toArray(String[]::new));
        String small = loadFile("a", "b");
        Roaring64NavigableMap most = Roaring64NavigableMap.bitmapOf(69_999);
        most.addRange(1, 69_998);

        land(struck("create", entries(), after(() -> fillLog(1)))
                .commit(deleting(small).withRowDeletes(Map.of(large, most, small, Roaring64NavigableMap.bitmapOf(0)))));
        pruneLog();

        assertThat(vectorFiles()).hasSize(1);
        assertThat(liveRows()).containsExactly("0", "69998", "b");
    }

    @Test
    void aLostCommitLeavesNoVectorFile() {
        String file = loadFile("a", "b");
        CommitRequest zombie = batch(P0).withRowDeletes(positions(file, 0));

        lose(struck("create", entries(), after(() -> load(P0, "rival"))).commit(zombie));

        assertThat(vectorFiles()).isEmpty();
    }

    @Test
    void anotherWritersInlineVectorIsReadAndAddedTo() {
        String file = loadFile("a", "b", "c", "d");
        // Rows 1 and 3: the magic number, one bucket, and one container of two values.
        String inline =
                "'deletionVector':{'storageType':'i','pathOrInlineDv':'^Bg9^0rr910000000000iXQKl0rr91000315c8Xg0rri4','sizeInBytes':36,'cardinality':2}";
        foreign(
                "{'remove':{'path':'" + file + "','dataChange':true}}",
                "{'add':{'path':'" + file + "','partitionValues':{'dt':'2026-03-01'},'size':7,'modificationTime':1,"
                        + "'dataChange':true,'stats':'{\\'numRecords\\':4}'," + inline + "}}");
        assertThat(liveRows()).containsExactly("a", "c");

        land(table.commit(deleting(file, 0)));

        assertThat(liveRows()).containsExactly("c");
    }

    @Test
    void aDamagedVectorIsNamed() {
        land(table.commit(deleting(loadFile("a", "b"), 0)));
        String path = vectorFiles().get(0);
        byte[] whole = store.read(path).orElseThrow();
        byte[] changed = whole.clone();
        changed[changed.length - 5] ^= 1;

        for (byte[] damaged : List.of(changed, Arrays.copyOf(whole, 9))) {
            store.replace(path, damaged);
            assertThatThrownBy(this::liveRows)
                    .isInstanceOf(TableException.class)
                    .hasMessageContainingAll(path, "damaged");
        }
        store.replace(path, whole);
    }

    @Test
    void aRollbackStopsCommitsUntilItIsUndone() {
        loadFile("a");
        long last = state().version();

        foreign("{'commitInfo':{'operation':'RESTORE','operationParameters':{'version':1}}}");
        assertThatThrownBy(() -> loadFile("b")).hasMessageContaining("RESTORE it to version " + last);
        assertThatThrownBy(() -> fillLog(1)).hasMessageContaining("rolled back");

        foreign("{'commitInfo':{'operation':'RESTORE','operationParameters':{'version':'" + last + "'}}}");
        loadFile("b");
        assertThat(liveRows()).containsExactly("a", "b");
    }

    @Test
    void aRewriteThatIgnoresAVectorStopsCommitsUntilItIsUndone() {
        String file = loadFile("a", "b");
        long last = land(table.commit(deleting(file, 0)));

        foreign("{'remove':{'path':'" + file + "','dataChange':false}}");
        assertThatThrownBy(() -> loadFile("c"))
                .hasMessageContainingAll("without their deletion vectors", "version " + last + ",");

        foreign("{'commitInfo':{'operation':'RESTORE','operationParameters':{'version':" + last + "}}}");
        loadFile("c");
        assertThat(liveRows()).containsExactly("b", "c");
    }

    @Test
    void aKeysBoundsAreExactAndOutlastADelete() {
        String least = "0".repeat(36);
        String most = "f".repeat(36);
        table.update(state -> Update.ofSchema(Feeder.schema(Feeder.field("id", "string")), List.of("id")));
        StagedFile plain = stage(least, most);
        List<ColumnStats> bounds = List.of(new ColumnStats(List.of("id"), 0, least, most));
        land(table.commit(CommitRequest.replace(
                RemovedFiles.NONE,
                List.of(new StagedFile(
                        plain.path(), 2, plain.bytes(), plain.partition(), bounds, "", plain.stagedAt())))));

        land(open(store).commit(deleting(plain.path(), 0)));

        assertThat(open(store).snapshot("").files().get(0).stats()).isEqualTo(bounds);
    }

    @Test
    void expiryDeletesAVectorFileOnceNoRetainedVersionHasAnyOfItsVectors() {
        String first = loadFile("a", "b", "c");
        String second = loadFile("d", "e", "f");
        land(table.commit(deleting(first)
                .withRowDeletes(
                        Map.of(first, Roaring64NavigableMap.bitmapOf(0), second, Roaring64NavigableMap.bitmapOf(0)))));
        String shared = vectorFiles().get(0);
        land(table.commit(deleting(first, 1)));
        Instant between = clock.instant();
        pass(Duration.ofHours(2));
        land(table.commit(deleting(second, 1)));

        assertThat(table.expireHistory(between, false).files()).isZero();
        assertThat(table.removeUnreferencedFiles(clock.instant(), false).files())
                .isZero();
        assertThat(table.expireHistory(clock.instant(), true).files()).isEqualTo(1);
        assertThat(vectorFiles()).hasSize(3);
        assertThat(open(store).expireHistory(clock.instant(), false).files()).isEqualTo(1);

        assertThat(vectorFiles()).hasSize(2).doesNotContain(shared);
        assertThat(liveRows()).containsExactly("c", "f");
        assertThat(open(store).expireHistory(clock.instant(), false)).isEqualTo(Reclaimed.NONE);
    }

    @Test
    void expiryFindsTheFilesOfEntriesThatAreCleanedUp() {
        String replaced = loadFile("a", "b");
        land(table.commit(deleting(replaced, 0)));
        land(table.commit(CommitRequest.compact(allFiles(), List.of(stage("b")))));
        Instant earlier = clock.instant().minusSeconds(1);
        pruneLog();

        assertThat(table.expireHistory(earlier, false)).isEqualTo(Reclaimed.NONE);
        assertThat(table.expireHistory(clock.instant(), false).files()).isEqualTo(2);

        assertThat(store.stat(replaced)).isEmpty();
        assertThat(liveRows()).containsExactly("b");
    }

    @Test
    void onlyOldFilesThatNoVersionNamesAreUnreferenced() {
        land(table.commit(deleting(loadFile("a", "b"), 0)));
        open(store.child("inner")).create(LAYOUT);
        List<String> orphans = List.of(DAY + "/lost.parquet", DeletionVector.fileName(new UUID(1, 2)));
        List<String> others = List.of("inner/theirs.parquet", "notes.txt", "_change_data/a.parquet");
        Stream.concat(orphans.stream(), others.stream()).forEach(path -> store.create(path, new byte[3]));
        pass(Duration.ofDays(8));
        store.create("about-to-be-committed.parquet", new byte[3]);
        pass(Duration.ofMinutes(1));

        assertThat(table.removeUnreferencedFiles(clock.instant(), true)).isEqualTo(new Reclaimed(0, 2, 6));
        assertThat(table.removeUnreferencedFiles(clock.instant(), false)).isEqualTo(new Reclaimed(0, 2, 6));

        assertThat(store.list(""))
                .extracting(Store.Entry::path)
                .containsAll(others)
                .doesNotContainAnyElementsOf(orphans);
        assertThat(liveRows()).containsExactly("b");
    }

    private void pruneLog() {
        fillLog(100);
        pass(Duration.ofDays(31));
        table.cleanUp();
        assertThat(table.oldestVersion()).isEqualTo(100);
    }

    private List<String> vectorFiles() {
        return store.list("").stream()
                .map(Store.Entry::path)
                .filter(path -> path.endsWith(".bin"))
                .toList();
    }

    private void foreign(String... actions) {
        store.create(
                CommitFile.path(state().version() + 1),
                String.join("\n", actions).replace('\'', '"').getBytes(UTF_8));
    }
}
