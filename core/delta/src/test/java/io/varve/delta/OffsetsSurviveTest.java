package io.varve.delta;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.delta.log.Action;
import io.varve.delta.log.CommitCopies;
import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeltaJson;
import io.varve.delta.log.DeltaSnapshot;
import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.table.Table;
import io.varve.table.TableException;
import io.varve.table.Update;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of Varve's offsets when other engines clean up the log, expire its identifier or overwrite a commit. */
class OffsetsSurviveTest extends MemoryDeltaTable {
    private static final SourcePartition SOURCE = new SourcePartition("", "topic", 0);
    private static final String FOREIGN = "{'commitInfo':{'operation':'OPTIMIZE'}}";

    private final Feeder feeder = new Feeder(writer(), "");

    @Test
    void theLastCommitsCopyOutlastsEveryCleanUp() {
        feed(3);
        cleanUpAllOfVarvesEntries();

        assertThat(progress().nextOffset()).isEqualTo(3);
        assertThat(progress().isSeekPending()).isFalse();
        assertThat(store.list("_delta_log/_varve"))
                .extracting(Store.Entry::path)
                .containsExactly(CommitCopies.path(head().lastCommit()));

        store.delete(CommitCopies.path(head().lastCommit()));
        assertThatThrownBy(this::progress).hasMessageContaining(CommitCopies.path(head().lastCommit()) + " is missing");
    }

    @Test
    void anExpiredIdentifierStopsWritersUntilItIsSetAgain() {
        feed(3);
        long number = head().lastCommit();
        DeltaSnapshot head = head();
        // Only a checkpoint can drop an identifier, and one in JSON is the easiest to write.
        foreign(
                "{'protocol':{'minReaderVersion':3,'minWriterVersion':7,'readerFeatures':['v2Checkpoint'],'writerFeatures':['v2Checkpoint']}}");
        store.create(
                "_delta_log/%020d.checkpoint.%s.json".formatted(head.version() + 1, new UUID(1, 2)),
                new CommitFile(
                                0,
                                List.of(
                                        new Action(
                                                "checkpointMetadata",
                                                DeltaJson.object().put("version", head.version() + 1)),
                                        new Action(Action.PROTOCOL, head().protocol()),
                                        new Action(Action.METADATA, head.metadata())))
                        .content());
        LongStream.rangeClosed(0, head.version()).forEach(version -> store.delete(CommitFile.path(version)));

        assertThatThrownBy(() -> new Feeder(writer(), ""))
                .isInstanceOf(TableException.class)
                .hasMessageContainingAll("delta.setTransactionRetentionDuration", "txnVersion=" + number);

        foreign("{'txn':{'appId':'io.varve','version':" + number + "}}");
        assertThat(new Feeder(writer(), "")
                        .feed("", IDS, "{'id':4}")
                        .progress(SOURCE)
                        .nextOffset())
                .isEqualTo(4);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 3})
    void anOverwrittenLastCommitStopsItsWriterAndIsLoadedAgainByTheNext(int commits) {
        feed(commits);
        long version = head().version();
        overwrite(version);

        assertThatThrownBy(() -> feed(1)).hasMessageContainingAll("overwritten", CommitFile.path(version), "restart");

        cleanUpAllOfVarvesEntries();
        writer().update(state -> Update.ofProperties(Map.of("a", "b")));
        assertThat(progress().nextOffset()).isEqualTo(commits - 1);
        assertThat(progress().isSeekPending()).isTrue();
    }

    @Test
    void aRaceThatWasLostToAnotherEngineLoadsNothingAgain() {
        feed(1);
        AtomicBoolean raced = new AtomicBoolean();
        Table slow = open(
                store.through(new MemoryStore.Interceptor() {
                    @Override
                    public <T> T around(String operation, String path, Supplier<T> call) {
                        if (operation.equals("create") && !raced.getAndSet(true)) {
                            foreign(FOREIGN);
                        }
                        return call.get();
                    }
                }),
                Map.of());

        slow.commit(feeder.append(feeder.stage("", IDS, "{'id':1}"))).attempt();

        assertThat(progress().nextOffset()).isEqualTo(2);
        assertThat(progress().isSeekPending()).isFalse();
    }

    @Test
    void anOverwrittenCommitThatWasBuiltUponStopsEveryoneUntilItsCopyIsPutBack() {
        feed(2);
        long version = head().version();
        String copy = CommitCopies.path(head().lastCommit());
        feed(2);
        overwrite(version);

        for (Table table : List.of(feeder.table(), writer())) {
            assertThatThrownBy(table::state)
                    .hasMessageContainingAll("overwritten", CommitFile.path(version), "copy " + copy);
        }

        store.replace(CommitFile.path(version), store.read(copy).orElseThrow());
        feed(1);
        assertThat(writer().snapshot("").files()).hasSize(5);
    }

    private Table writer() {
        return open(store, Map.of("delta.checkpoint.interval", "100"));
    }

    private Progress progress() {
        return writer().state().orElseThrow().progress(SOURCE);
    }

    private void feed(int commits) {
        for (int i = 0; i < commits; i++) {
            feeder.feed("", IDS, "{'id':1}");
        }
    }

    private void overwrite(long version) {
        store.replace(CommitFile.path(version), FOREIGN.replace('\'', '"').getBytes(UTF_8));
    }

    private void cleanUpAllOfVarvesEntries() {
        foreign(FOREIGN);
        Table cleaner = open(store, Map.of("delta.checkpoint.interval", "1"));
        cleaner.cleanUp();
        pass(Duration.ofDays(31));
        cleaner.cleanUp();
        assertThat(cleaner.oldestVersion()).isEqualTo(head().version());
    }
}
