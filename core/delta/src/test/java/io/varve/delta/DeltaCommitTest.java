package io.varve.delta;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.formats.FileFormat;
import io.varve.row.schema.SchemaMerge;
import io.varve.store.MemoryStore;
import io.varve.store.StoreException;
import io.varve.table.Append;
import io.varve.table.Commit;
import io.varve.table.Layout;
import io.varve.table.Rewrite;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableChange;
import io.varve.table.TableException;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;

class DeltaCommitTest extends MemoryDeltaTable {
    private final Feeder feeder = new Feeder(open(), "");

    @Test
    void anotherProcessFindsTheOffsetsFilesAndChanges() {
        feeder.feed("", IDS, "{'id':1}", "{'id':2}");
        TableState written = feeder.feed("", IDS, "{'id':3}");

        Table found = Tables.find(store, Map.of(), Feeder.SYSTEM).orElseThrow();
        assertThat(found.format()).isEqualTo("delta");
        assertThat(found.state()).contains(written);
        assertThat(written.rows()).isEqualTo(3);
        assertThat(found.snapshot("").files()).extracting(DataFile::rows).containsExactlyInAnyOrder(2L, 1L);
        assertThat(found.changes(-1, Long.MAX_VALUE))
                .flatExtracting(change -> change.spans().values())
                .extracting("nextOffset")
                .containsExactly(2L, 3L);
    }

    @Test
    void ofTwoBatchesFromOneOffsetOneLands() {
        Append zombie = feeder.append(feeder.stage("", IDS, "{'id':1}"));
        feeder.feed("", IDS, "{'id':1}");

        assertThat(open().append(zombie).attempt()).isInstanceOf(Commit.Lost.class);
        feeder.table().discard(zombie.files());
        assertThat(store.stat(zombie.files().get(0).path())).isEmpty();
        assertThat(feeder.nextOffset()).isEqualTo(1);
    }

    @Test
    void aRivalThatTakesTheVersionOnlyDelaysTheCommit() {
        Feeder rival = new Feeder(open(), FileFormat.PARQUET, "", 1);
        Commit commit = commitThrough(put -> rival.feed("", IDS, "{'id':9}"), true);

        assertThat(commit.attempt()).isInstanceOf(Commit.Landed.class);
        assertThat(open().snapshot("").files()).hasSize(2);
    }

    @Test
    void aPutWhoseAnswerIsLostLandsOnce() {
        Commit commit = commitThrough(Supplier::get, false);
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        long version = head().version();
        feeder.feed("", IDS, "{'id':2}");

        assertThat(commit.attempt()).extracting("version").isEqualTo(version);
        assertThat(feeder.nextOffset()).isEqualTo(2);
    }

    @Test
    void aClientsRetryThatCollidesWithItsFirstTryLands() {
        assertThat(commitThrough(Supplier::get, true).attempt()).isInstanceOf(Commit.Landed.class);
        assertThat(open().snapshot("").files()).hasSize(1);
    }

    @Test
    void aBatchWhoseFileWasVacuumedIsLostOnlyOnceItsPutCannotArrive() {
        List<Supplier<?>> delayed = new ArrayList<>();
        Commit commit = commitThrough(delayed::add, false);
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        pass(Duration.ofDays(8));
        store.list("").stream().filter(file -> !file.path().startsWith("_")).forEach(file -> store.delete(file.path()));

        assertThat(commit.attempt()).isInstanceOf(Commit.Lost.class);
        assertThat(delayed.get(0).get()).isEqualTo(false);
    }

    @Test
    void aCommitInDoubtIsSettledByItsFilesOnceItsEntryIsCleanedUp() {
        Commit commit = commitThrough(Supplier::get, false);
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        outliveTheLog(feeder);

        assertThat(commit.attempt()).isInstanceOf(Commit.Landed.class);
    }

    @Test
    void aWriterThatSleptPastCleanUpDoesNotCommitIntoTheGap() {
        Feeder rival = new Feeder(open(), FileFormat.PARQUET, "", 1);
        Commit commit = commitThrough(put -> outliveTheLog(rival), true);

        assertThat(commit.attempt()).isInstanceOf(Commit.Lost.class);
        assertThat(open().oldestVersion()).isEqualTo(15);
        feeder.feed("", IDS, "{'id':1}");
        assertThat(open().snapshot("").files()).hasSize(13);
    }

    @Test
    void aCommitCostsThreeRequestsAtAnyLength() {
        List<String> requests = new ArrayList<>();
        Table table = open(
                store.through(new MemoryStore.Interceptor() {
                    @Override
                    public <T> T around(String operation, String path, Supplier<T> call) {
                        requests.add(operation);
                        return call.get();
                    }
                }),
                Map.of("delta.checkpoint.interval", "1000"));
        Feeder counted = new Feeder(table, "");
        for (int i = 0; i < 20; i++) {
            Append append = counted.append(counted.stage("", IDS, "{'id':1}"));
            requests.clear();
            table.append(append).attempt();
            assertThat(requests).containsExactly("read", "list", "create");
        }
    }

    @Test
    void aFileIsReplacedOnce() {
        feeder.feed("", IDS, "{'id':1}");
        feeder.feed("", IDS, "{'id':2}");
        Rewrite first = compaction();
        Rewrite second = compaction();
        feeder.feed("", IDS, "{'id':3}");

        Commit.Landed landed = (Commit.Landed) feeder.table().rewrite(first).attempt();
        assertThat(open().rewrite(second).attempt()).isInstanceOf(Commit.Lost.class);
        assertThat(landed.state().lastRemoval()).isEqualTo(landed.version());
        assertThat(open().snapshot("").files()).hasSize(2);
        assertThat(open().changes(landed.version() - 1, landed.version()))
                .extracting(TableChange::kind)
                .containsExactly(TableChange.Kind.COMPACT);
    }

    @Test
    void aRewriteIsLostOnceItsRequiredPropertyChanges() {
        feeder.feed("", IDS, "{'id':1}");
        Rewrite rewrite = new Rewrite(
                0, List.of(), List.of(), false, Map.of("done", ""), Update.ofProperties(Map.of("done", "1")));

        assertThat(open().rewrite(rewrite).attempt()).isInstanceOf(Commit.Landed.class);
        assertThat(open().rewrite(rewrite).attempt()).isInstanceOf(Commit.Lost.class);
    }

    @Test
    void anUpdateThatChangesNothingWritesNothing() {
        long version = head().version();
        assertThat(feeder.table()
                        .update(state -> Update.ofSources(state.sources()))
                        .version())
                .isEqualTo(version);
    }

    @Test
    void otherLayoutsAreRefused() {
        feeder.feed("", IDS, "{'id':1}");
        assertThatThrownBy(() -> open().create(new Layout("parquet", "id", "UTC")))
                .isInstanceOf(TableException.class)
                .hasMessageContaining("cannot mix layouts");
        assertThatThrownBy(() -> open().create(new Layout("avro", "", "UTC")))
                .hasMessageContaining("file.format=parquet");
    }

    @Test
    void aTableThatNeverHadARowTakesANewLayout() {
        Append stale = feeder.append(feeder.stage("", IDS, "{'id':1}"));
        Feeder renewed = new Feeder(open(), "day=date($timestamp)");

        assertThat(feeder.table().append(stale).attempt()).isInstanceOf(Commit.Lost.class);
        assertThatThrownBy(() -> new Feeder(feeder.table(), "")).hasMessageContaining("cannot mix layouts");
        renewed.feed("day=2026-12-25", IDS, "{'id':1}");
        assertThat(head().partitionColumns()).containsExactly("day");
        assertThat(open().snapshot("day=2026-12-25").files()).hasSize(1);
    }

    @Test
    void aRewriteOfAllFilesMayDropAndWidenColumnsWithNoFeature() {
        feeder.feed("", Feeder.schema(Feeder.field("id", "int"), Feeder.field("secret", "int")), "{'id':1,'secret':2}");
        Schema wide = SchemaMerge.withIds(Feeder.schema(Feeder.field("id", "long")));
        Snapshot all = open().snapshot("");
        StagedFile refused = feeder.stage("", IDS, "{'id':1}");
        Update update = Update.ofSchema(wide, List.of());

        Commit partial = open().rewrite(new Rewrite(0, List.of(), List.of(refused), false, Map.of(), update));
        assertThatThrownBy(partial::attempt).hasMessageContainingAll("delta.type.widening", "delta-rs");
        assertThat(store.stat(refused.path())).isEmpty();

        List<String> inputs = all.files().stream().map(DataFile::path).toList();
        assertThat(open().rewrite(new Rewrite(0, inputs, List.of(), false, Map.of(), update))
                        .attempt())
                .isInstanceOf(Commit.Landed.class);
        assertThat(head().schema().get("fields")).singleElement().asString().contains("\"id\"", "\"long\"");
        assertThat(head().protocol()).isEqualTo(Features.initial());
    }

    private Rewrite compaction() {
        Snapshot snapshot = open().snapshot("");
        StagedFile output = feeder.stage("", IDS, "{'id':1}", "{'id':2}");
        List<String> inputs = snapshot.files().stream().map(DataFile::path).toList();
        return new Rewrite(snapshot.state().version(), inputs, List.of(output), true, Map.of(), Update.NONE);
    }

    private void outliveTheLog(Feeder writer) {
        for (int i = 0; i < 12; i++) {
            writer.feed("", IDS, "{'id':9}");
        }
        pass(Duration.ofDays(31));
        writer.table().housekeep();
    }

    /** A commit of one row. Its first put is handed to {@code before}, and then is sent, or fails. */
    private Commit commitThrough(Consumer<Supplier<?>> before, boolean send) {
        Append append = feeder.append(feeder.stage("", IDS, "{'id':1}"));
        MemoryStore view = store.through(new MemoryStore.Interceptor() {
            private boolean done;

            @Override
            public <T> T around(String operation, String path, Supplier<T> call) {
                if (operation.equals("create") && !done) {
                    done = true;
                    before.accept(call);
                    if (!send) {
                        throw new StoreException("timed out", true, null);
                    }
                }
                return call.get();
            }
        });
        return open(view, Map.of()).append(append);
    }
}
