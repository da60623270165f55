package io.varve.table;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import io.varve.common.UserException;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.file.DataFile;
import io.varve.table.file.PartitionValues;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Duration;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;
import org.apache.avro.Schema;
import org.apache.avro.SchemaBuilder;
import org.junit.jupiter.api.Test;

/** What every table format must do. A format's test extends this and names its {@link #format}. */
public abstract class TableContract extends MemoryTable {
    private static final Schema IDS =
            SchemaBuilder.record("row").fields().optionalLong("id").endRecord();

    @Test
    void anotherProcessFindsTheTableWithAllOfItsState() {
        SourcePartition odd = new SourcePartition("eu \"1\"", "bücher.東京", 7);
        load(P0, "a");
        land(table.commit(batch(P1, "b")));
        TableState written = table.update(state -> new Update(
                IDS, List.of("id"), Map.of(odd, new Progress(5, "other", 4, 3, -2, 1)), Map.of("a\nb", "c")));

        Table found = Tables.find(TableLocation.of(store), Map.of(), context).orElseThrow();

        assertThat(found.format().name()).isEqualTo(format());
        assertThat(found.id()).isNotEmpty().isEqualTo(table.id());
        assertThat(found.state()).contains(written);
        assertThat(written.rows()).isEqualTo(2);
        assertThat(open(store.child("none")).state()).isEmpty();
    }

    @Test
    void aSnapshotHasEachFileWithItsSizeAndTypedPartition() {
        String path = load(P0, "abc");
        stage("never committed");

        assertThat(open(store).snapshot(DAY).files())
                .extracting(DataFile::path, DataFile::bytes, DataFile::partition)
                .containsExactly(tuple(path, 3L, new PartitionValues(DAY, Map.of("dt", LocalDate.of(2026, 3, 1)))));
        assertThat(table.snapshot("dt=2026-03-0").files()).isEmpty();
    }

    @Test
    void aTableInsideThisOneIsFoundAndIsNoPartOfIt() {
        load(P0, "a");
        open(store.child("inner")).create(LAYOUT);
        store.create("inner/" + DAY + "/f.json", new byte[0]);
        store.create(DAY + "/_SUCCESS", new byte[0]);
        store.upload("inner/pending.json").finish();
        store.upload("abandoned.json").finish();

        pass(Duration.ofDays(8));
        table.cleanUp();

        assertThat(table.snapshot("").files()).hasSize(1);
        assertThat(Tables.in(store, Map.of(), context)).containsOnlyKeys("", "inner");
        assertThat(store.staged()).extracting(Store.Staged::path).containsExactly("inner/pending.json");
    }

    @Test
    void anUpdateThatChangesNothingWritesNothing() {
        long version = state().version();
        assertThat(table.update(state -> Update.ofSources(state.sources())).version())
                .isEqualTo(version);
    }

    @Test
    void anUpdateIsPlannedAgainAfterAnotherWritersCommit() {
        Function<TableState, Update> addOne =
                state -> Update.ofProperties(Map.of("n", state.properties().getOrDefault("n", "") + "1"));
        Table slow = struck("create", entries(), after(() -> table.update(addOne)));
        assertThat(slow.update(addOne).properties()).containsEntry("n", "11");
    }

    @Test
    void aTableThatNeverHadARowTakesANewLayoutAndFencesTheOldOne() {
        CommitRequest stale = batch(P0, "a");
        Layout other = new Layout("parquet", "day=date($timestamp)", "UTC");

        assertThat(open(store).create(other).layout()).isEqualTo(other);
        assertThat(lose(table.commit(stale))).contains("day=date");
        assertThatThrownBy(() -> table.create(LAYOUT)).hasMessageContaining("cannot mix layouts");
        assertThatThrownBy(() -> fillLog(1)).hasMessageContaining("cannot mix layouts");
    }

    @Test
    void aTableWithRowsRefusesAnotherLayout() {
        load(P0, "a");
        assertThatThrownBy(() -> open(store).create(new Layout("parquet", "", "UTC")))
                .isInstanceOf(TableException.class)
                .hasMessageContainingAll(store.url(), "dt=date($timestamp)", "varve reprocess");
    }

    @Test
    void aSchemaThatCouldNotBeReadBackIsNotWrittenAndItsFilesGo() {
        Schema huge =
                SchemaBuilder.record("row").doc("x".repeat(21_000_000)).fields().endRecord();
        Schema deep = Schema.create(Schema.Type.INT);
        for (int i = 0; i < 1_001; i++) {
            deep = Schema.createArray(deep);
        }
        for (Schema schema : List.of(huge, deep)) {
            Commit commit = table.commit(batch(P0, "a").withUpdate(Update.ofSchema(schema, List.of())));
            assertThatThrownBy(() -> table.checkSchema(null, schema)).isInstanceOf(UserException.class);
            assertThatThrownBy(commit::attempt).isInstanceOf(UserException.class);
        }
        assertNoFileIsLeftOver(0);
        String name = "n".repeat(60_000);
        table.update(state -> Update.ofProperties(Map.of(name, "v")));
        assertThat(open(store).state().orElseThrow().properties()).containsOnlyKeys(name);
    }

    @Test
    void aZombieWithTheSameRecordsLosesAndLeavesNothing() {
        CommitRequest zombie = batch(P0, "zombie");
        load(P0, "a");

        assertThat(lose(table.commit(zombie))).contains("orders-0 is 1", "expects none");
        table.discard(zombie.added());

        assertThat(rows()).containsExactly("a");
        assertNoFileIsLeftOver(1);
    }

    @Test
    void aReplacedConnectorLoses() {
        CommitRequest batch = batch(P0, "a");
        table.update(state -> Update.ofSources(Map.of(P0, state.progress(P0).withOwner("heir"))));
        assertThat(lose(table.commit(batch))).contains("belongs to connector heir");
    }

    @Test
    void aRaceForAVersionIsLostOnlyToTheSamePartition() {
        land(struck("create", entries(), after(() -> load(P1, "other"))).commit(batch(P0, "a")));
        lose(struck("create", entries(), after(() -> load(P0, "rival"))).commit(batch(P0, "b")));
        publish();
        assertThat(rows()).containsExactlyInAnyOrder("a", "other", "rival");
    }

    @Test
    void aPutWhoseReplyIsLostOrThatIsSentTwiceLandsOnce() {
        Fault twice = request -> after(request::get).strike(request);
        for (Fault fault : List.of(REPLY_LOST, twice)) {
            assertThat(land(struck("create", entries(), fault).commit(batch(P0, "a"))))
                    .isEqualTo(state().version());
        }
        publish();
        assertThat(rows()).containsExactly("a", "a");
    }

    @Test
    void anUnknownOutcomeKeepsItsFilesAndFindsAPutThatArrivedLate() {
        List<Supplier<?>> underWay = new ArrayList<>();
        Commit commit = delayed(underWay).commit(batch(P0, "a"));
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);

        underWay.get(0).get();
        long version = state().version();
        load(P0, "b");

        assertThat(land(commit)).isEqualTo(version);
        assertThat(rows()).containsExactly("a", "b");
    }

    @Test
    void anUnknownOutcomeIsOfferedAgainAndTheLatePutDoesNoHarm() {
        List<Supplier<?>> underWay = new ArrayList<>();
        Commit commit = delayed(underWay).commit(batch(P0, "a"));
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        load(P1, "other");

        land(commit);

        assertThat(underWay.get(0).get()).isEqualTo(false);
        publish();
        assertThat(rows()).containsExactly("a", "other");
    }

    @Test
    void filesThatHaveExpiredAreNotCommittedEvenByALatePut() {
        List<Supplier<?>> underWay = new ArrayList<>();
        Commit commit = delayed(underWay).commit(batch(P0, "a"));
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        pass(Duration.ofDays(8));
        store.expire(upload -> true);
        store.list(DAY).forEach(file -> store.delete(file.path()));

        lose(commit);

        assertThat(underWay.get(0).get()).isEqualTo(false);
        assertThat(state().progress(P0).nextOffset()).isEqualTo(Progress.NONE);
    }

    @Test
    void aWriterThatSleepsUntilItsVersionIsCleanedUpHasNotLanded() {
        Table sleeper = struck("create", entries(), after(() -> {
            load(P0, "rival");
            fillLog(200);
            pass(Duration.ofDays(31));
            table.cleanUp();
        }));

        assertThat(lose(sleeper.commit(batch(P1, "late")))).contains("the writer was stalled");

        load(P0, "next");
        assertThat(rows()).containsExactly("rival", "next");
        assertThat(table.oldestVersion()).isGreaterThan(2);
        assertThatThrownBy(() -> table.changes(0, Long.MAX_VALUE)).isInstanceOf(TableException.class);
    }

    @Test
    void aCompactionLandsBesideAppends() {
        load(P0, "a", "b");
        CommitRequest compaction = compaction();
        load(P0, "c");

        long version = land(table.commit(compaction));
        TableState state = publish();

        assertThat(rows()).containsExactly("a", "b", "c");
        assertThat(table.snapshot("").files()).hasSize(2);
        assertThat(state.rows()).isEqualTo(3);
        assertThat(state.lastRemoval()).isEqualTo(version);
        assertThat(table.changes(0, version))
                .extracting(TableChange::kind)
                .containsExactly(TableChange.Kind.APPEND, TableChange.Kind.APPEND, TableChange.Kind.COMPACT);
        assertThat(store.stat(compaction.removed().paths().get(0)).isPresent())
                .isEqualTo(table.format().supports(Capability.SNAPSHOTS));
    }

    @Test
    void ofTwoCommitsThatRemoveOneFileOneLands() {
        load(P0, "a", "b");
        CommitRequest slow = compaction();
        land(table.commit(compaction()));
        land(table.commit(compaction()));
        assertThat(lose(open(store).commit(slow)))
                .contains(slow.removed().paths().get(0));
    }

    @Test
    void aCommitIsLostOnceAPropertyThatItNeedsHasChanged() {
        CommitRequest once = CommitRequest.replace(RemovedFiles.NONE, List.of())
                .requiring(Map.of("read", ""))
                .withUpdate(Update.ofProperties(Map.of("read", "7")));
        land(table.commit(once));
        assertThat(lose(table.commit(once))).contains("read is '7'");
    }

    @Test
    void oneCommitRemovesFilesAddsFilesAndMovesOffsets() {
        String old = load(P0, "a");
        CommitRequest next = batch(P0, "b");
        RemovedFiles removed = new RemovedFiles(state().version(), List.of(old), Map.of(old, 1L), false);

        long version =
                land(table.commit(CommitRequest.replace(removed, next.added()).withOffsets(OWNER, next.offsets())));

        assertThat(publish().progress(P0).nextOffset()).isEqualTo(2);
        assertThat(state().rows()).isEqualTo(1);
        assertThat(rows()).containsExactly("b");
        assertThat(open(store).changes(version - 1, version))
                .extracting(TableChange::kind, TableChange::offsets, TableChange::removed)
                .containsExactly(tuple(TableChange.Kind.REPLACE, next.offsets(), List.of(old)));
    }

    @Test
    void aRemovalThatDidNotCountItsRowsEndsTheTablesCount() {
        String erased = load(P0, "a", "b");
        land(table.commit(CommitRequest.replace(new RemovedFiles(state().version(), List.of(erased)), List.of())));
        assertThat(state().rows()).isEqualTo(TableState.UNCOUNTED);
    }

    private void assertNoFileIsLeftOver(int committed) {
        assertThat(store.staged()).isEmpty();
        assertThat(store.list(DAY)).hasSize(committed);
    }
}
