package io.varve.delta;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.delta.log.Features;
import io.varve.row.schema.SchemaMerge;
import io.varve.store.MemoryStore;
import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.file.StagedFile;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.apache.avro.Schema;
import org.junit.jupiter.api.Test;

class DeltaCommitTest extends MemoryDeltaTable {
    private final Feeder feeder = new Feeder(open(), "");

    @Test
    void aCommitInDoubtIsSettledByItsFilesOnceItsEntryIsCleanedUp() {
        List<Supplier<?>> underWay = new ArrayList<>();
        Commit commit = delayedCommit(underWay);
        assertThatThrownBy(commit::attempt).isInstanceOf(StoreException.class);
        underWay.get(0).get();
        for (int i = 0; i < 12; i++) {
            feeder.feed("", IDS, "{'id':9}");
        }
        pass(Duration.ofDays(31));
        feeder.table().cleanUp();
        assertThat(commit.attempt()).isInstanceOf(Commit.Landed.class);
    }

    @Test
    void aCommitCostsFourRequestsAtAnyLength() {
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
            CommitRequest append = counted.append(counted.stage("", IDS, "{'id':1}"));
            requests.clear();
            table.commit(append).attempt();
            assertThat(requests).containsExactly("read", "list", "create", "create");
        }
    }

    @Test
    void onlyParquetFilesAreTaken() {
        assertThatThrownBy(() -> open().create(new Layout("avro", "", "UTC")))
                .hasMessageContaining("file.format=parquet");
    }

    @Test
    void aNewLayoutReplacesThePartitionColumns() {
        Feeder renewed = new Feeder(open(), "day=date($timestamp)");
        renewed.feed("day=2026-12-25", IDS, "{'id':1}");
        assertThat(head().partitionColumns()).containsExactly("day");
        assertThat(open().snapshot("day=2026-12-25").files())
                .extracting(DataFile::rows)
                .containsExactly(1L);
    }

    @Test
    void aRewriteOfAllFilesMayDropAndWidenColumnsWithNoFeature() {
        feeder.feed("", Feeder.schema(Feeder.field("id", "int"), Feeder.field("secret", "int")), "{'id':1,'secret':2}");
        Schema wide = SchemaMerge.withIds(Feeder.schema(Feeder.field("id", "long")));
        Snapshot all = open().snapshot("");
        StagedFile refused = feeder.stage("", IDS, "{'id':1}");
        Update update = Update.ofSchema(wide, List.of());

        Commit partial = open().commit(CommitRequest.replace(new RemovedFiles(0, List.of()), List.of(refused))
                .withUpdate(update));
        assertThatThrownBy(partial::attempt).hasMessageContainingAll("delta.type.widening", "delta-rs");
        assertThat(store.stat(refused.path())).isEmpty();

        List<String> inputs = all.files().stream().map(DataFile::path).toList();
        assertThat(open().commit(CommitRequest.replace(new RemovedFiles(0, inputs), List.of())
                                .withUpdate(update))
                        .attempt())
                .isInstanceOf(Commit.Landed.class);
        assertThat(head().schema().get("fields")).singleElement().asString().contains("\"id\"", "\"long\"");
        assertThat(head().protocol()).isEqualTo(Features.initial());
    }

    /** A commit of one row, whose first put times out and is left in {@code underWay}. */
    private Commit delayedCommit(List<Supplier<?>> underWay) {
        CommitRequest append = feeder.append(feeder.stage("", IDS, "{'id':1}"));
        MemoryStore view = store.through(new MemoryStore.Interceptor() {
            @Override
            public <T> T around(String operation, String path, Supplier<T> call) {
                if (operation.equals("create") && path.endsWith(".json") && underWay.isEmpty()) {
                    underWay.add(call);
                    throw new StoreException("timed out", true, null);
                }
                return call.get();
            }
        });
        return open(view, Map.of()).commit(append);
    }
}
