package io.varve.delta;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.delta.log.Action;
import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeltaCheckpoint;
import io.varve.delta.log.DeltaJson;
import io.varve.delta.log.StateRecord;
import io.varve.store.Store;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.file.DataFile;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Checkpoints, clean-up, and what other engines leave in the log. */
class DeltaLogTest extends MemoryDeltaTable {
    private final Feeder feeder = new Feeder(open(), "hour($timestamp), kind=$header.kind");

    @Test
    void cleanUpKeepsAllThatIsInForce() {
        feed(1);
        foreign(
                "{'protocol':{'minReaderVersion':1,'minWriterVersion':7,'writerFeatures':['domainMetadata']}}",
                "{'txn':{'appId':'stream','version':7}}",
                "{'domainMetadata':{'domain':'theirs','configuration':'x','removed':false}}",
                "{'remove':{'path':'old','deletionTimestamp':1,'dataChange':true}}",
                "{'remove':{'path':'recent','deletionTimestamp':9999999999999,'dataChange':true}}");
        feed(12);
        Snapshot before = open().snapshot("");
        pass(Duration.ofDays(29));
        open().cleanUp();
        assertThat(open().oldestVersion()).isZero();
        pass(Duration.ofDays(2));
        open().cleanUp();

        assertThat(open().oldestVersion()).isEqualTo(15);
        assertThat(open().snapshot("")).isEqualTo(before);
        assertThatThrownBy(() -> open().changes(3, 16)).hasMessageContaining("cleaned up");
        List<String> others = new ArrayList<>();
        DeltaCheckpoint.classic(15)
                .read(
                        store,
                        Set.of(Action.TXN, Action.DOMAIN, Action.REMOVE),
                        action -> others.add(String.valueOf(action.identity())));
        assertThat(others)
                .containsExactlyInAnyOrder(
                        "[txn, stream]", "[domainMetadata, theirs]", "[txn, io.varve]", "[recent, , , ]");
    }

    @Test
    void anIdleWriterCatchesUpPastCleanUp() {
        Table idle = open();
        idle.snapshot("");
        feed(12);
        setProperty("delta.logRetentionDuration", "interval 1 hours");
        pass(Duration.ofHours(2));
        feeder.table().cleanUp();

        assertThat(store.stat(CommitFile.path(2))).isEmpty();
        assertThat(idle.snapshot("").files()).hasSize(12);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "{\"vers", "{\"version\":5}", "{\"version\":99}"})
    void thePointerIsOnlyAHint(String pointer) {
        feed(12);
        store.replace(DeltaCheckpoint.POINTER, pointer.getBytes(UTF_8));
        assertThat(open().snapshot("").files()).hasSize(12);
        // Delta Kernel is less forgiving.
        store.delete(DeltaCheckpoint.POINTER);
    }

    @Test
    void cleanUpMakesUpForAMissedCheckpoint() {
        feed(4);
        store.delete(DeltaCheckpoint.classic(5).paths().get(0));
        open().cleanUp();
        assertThat(DeltaCheckpoint.hinted(store)).contains(DeltaCheckpoint.classic(6));
    }

    @Test
    void filesOfOtherEnginesBelongToTheLayoutsDirectories() {
        feed(1);
        foreign("{'add':{'path':'Zx/a%20b+c.parquet','partitionValues':{'hour':'5','kind':'a/b'},'size':1,"
                + "'modificationTime':1,'dataChange':true}}");

        assertThat(open().snapshot("hour=05").files())
                .extracting(DataFile::directory)
                .containsExactly("hour=05/kind=a%2Fb", "hour=05/kind=a%2Fb");
        assertThat(open().snapshot("").files().get(0).path()).isEqualTo("Zx/a b+c.parquet");
        assertThat(open().snapshot("hour=0").files()).isEmpty();
    }

    @Test
    void anotherEnginesRemovalEndsTheCountOfRows() {
        feed(1);
        foreign("{'remove':{'path':'"
                + lastEntry().all(Action.ADD).get(0).body().get("path").asText() + "','dataChange':true}}");
        long removal = head().version();
        feed(3);

        Snapshot snapshot = open().snapshot("");
        assertThat(snapshot.files()).hasSize(3);
        assertThat(snapshot.state().lastRemoval()).isEqualTo(removal);
        assertThat(snapshot.state().rows()).isEqualTo(TableState.UNCOUNTED);
    }

    @Test
    void anUnknownWriterFeatureStopsOnlyWriting() {
        feed(1);
        foreign(
                "{'protocol':{'minReaderVersion':1,'minWriterVersion':7,'writerFeatures':['domainMetadata','rowTracking']}}");

        assertThat(open().snapshot("").files()).hasSize(1);
        assertThatThrownBy(() -> feed(1)).isInstanceOf(TableException.class).hasMessageContaining("rowTracking");
    }

    @Test
    void checkpointProtectionStopsOnlyCleanUp() {
        foreign("{'protocol':{'minReaderVersion':1,'minWriterVersion':7,"
                + "'writerFeatures':['domainMetadata','checkpointProtection']}}");
        feed(12);
        pass(Duration.ofDays(31));
        open().cleanUp();
        assertThat(open().oldestVersion()).isZero();
        assertThat(open().snapshot("").files()).hasSize(12);
    }

    @Test
    void theUploadsOfANestedTableAreLeftAlone() {
        Table inner = Tables.open(new TableLocation(store, "inner"), "directory", Map.of(), Feeder.SYSTEM);
        String pending = new Feeder(inner, "").stage("", IDS, "{'id':1}").path();
        store.upload("abandoned.parquet").finish();
        pass(Duration.ofDays(8));
        open().cleanUp();
        assertThat(store.staged()).extracting(Store.Staged::path).containsExactly("inner/" + pending);
    }

    @Test
    void aConstraintStopsAppends() {
        setProperty("delta.constraints.positive", "id > 0");
        assertThatThrownBy(() -> feed(1)).hasMessageContaining("DROP CONSTRAINT");
    }

    @Test
    void anotherEnginesTableIsRefused() {
        Store other = store.child("other");
        other.create(
                CommitFile.path(0),
                new String(store.read(CommitFile.path(0)).orElseThrow(), UTF_8)
                        .lines()
                        .filter(line -> line.startsWith("{\"protocol") || line.startsWith("{\"metaData"))
                        .collect(Collectors.joining("\n"))
                        .replace(StateRecord.MARK, "theirs")
                        .getBytes(UTF_8));

        assertThatThrownBy(() -> open(other, Map.of()).state()).hasMessageContaining("did not create");
    }

    @Test
    void aFeatureThatAColumnNeedsKeepsThoseThatAnOlderProtocolImplied() {
        foreign("{'protocol':{'minReaderVersion':1,'minWriterVersion':4}}");

        feeder.feed(
                "hour=05/kind=a",
                Feeder.schema(Feeder.field("at", Feeder.logical("long", "local-timestamp-micros"))),
                "{'at':1}");

        assertThat(DeltaJson.strings(head().protocol().path("writerFeatures")))
                .containsExactlyInAnyOrder("checkConstraints", "changeDataFeed", "generatedColumns", "timestampNtz");
    }

    private void feed(int commits) {
        for (int i = 0; i < commits; i++) {
            feeder.feed("hour=05/kind=a%2Fb", IDS, "{'id':" + i + "}");
        }
    }
}
