package io.varve.connector.upsert;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.connector.upsert.ChangeTopic.At;
import io.varve.connector.upsert.ChangeTopic.Change;
import io.varve.table.admin.Rewind;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.batch.SnapshotWait;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import javax.management.JMException;
import javax.management.ObjectName;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Changes that reach an upsert table out of order or in the wrong partition, and the remedy of each stop. */
class UpsertOrderTest {
    private final ChangeTopic topic = new ChangeTopic(3);

    @TempDir
    Path folder;

    private UpsertLake lake;
    private long lsn;

    @BeforeEach
    void openLake() {
        lake = new UpsertLake(folder, "delta");
    }

    @Test
    void aKeyChangeWaitsForTheTaskOfItsOldKeyAndIsReadAgain() throws IOException {
        lake.write(List.of(create(0, 1)));
        SinkRecord before = create(1, 2);
        At at = next();
        SinkRecord delete = topic.send(new Change("d", 1, 0, null, 7L, at), 0);
        SinkRecord create = topic.send(new Change("c", 7, 0, null, 1L, at), 1);

        try (RunningTask task = new RunningTask(lake.config())) {
            task.put(List.of(before, create));
            task.commit();
        }
        assertThat(rows()).containsExactlyInAnyOrder("1|0|large 1", "2|0|large 2");

        lake.config().put("commit.interval.ms", "50");
        try (RunningTask task = new RunningTask(lake.config())) {
            task.put(List.of(create));
            task.pollUntil(() -> task.seeks().containsKey(new TopicPartition(ChangeTopic.NAME, 1)));
            lake.write(List.of(delete));
            task.replayUntil(topic.records(1), () -> lake.nextOffset(1) == 2);
        }
        assertThat(rows()).containsExactlyInAnyOrder("7|0|large 1", "2|0|large 2");
    }

    @Test
    void aBatchThatIsCutShortCountsAsLostAndAcknowledgesNothingFromTheCutOn() throws JMException {
        lake.write(List.of(create(0, 1)));
        lake.config().putAll(Map.of("name", "cut", "commit.records", "2"));
        TopicPartition partition = new TopicPartition(ChangeTopic.NAME, 1);

        try (RunningTask task = new RunningTask(lake.config())) {
            task.put(List.of(create(1, 2), topic.send(new Change("c", 7, 0, null, 1L, next()), 1)));
            task.pollUntil(() -> task.seeks().containsKey(partition));

            assertThat(lake.nextOffset(1)).isEqualTo(1);
            assertThat(task.acknowledged(partition)).isLessThanOrEqualTo(1);
            var server = ManagementFactory.getPlatformMBeanServer();
            ObjectName bean = new ObjectName("io.varve:type=sink-task,connector=cut,*");
            assertThat(server.getAttribute(
                            server.queryNames(bean, null).iterator().next(), "LostBatchesTotal"))
                    .isEqualTo(1L);
        }
    }

    @Test
    void aTransactionThatWasOpenDuringASnapshotKeepsItsRowsInAPartitionThatIsAhead() throws IOException {
        lake.write(List.of(topic.send(Change.of("c", 1, 0, "deleted unseen", new At(1, 1_000)))));
        SinkRecord snapshot = topic.send(Change.of("r", 0, 0, "read", new At(10, 60_000)));
        List<SinkRecord> ahead = new ArrayList<>();
        ahead.add(topic.send(Change.of("c", 4, 0, "open", new At(9, 60_001))));
        LongStream.range(1, 40)
                .forEach(n -> ahead.add(topic.send(Change.of("u", 7, n, "later", new At(10 + n, 60_001 + n)))));

        lake.write(ahead);
        lake.write(List.of(snapshot));

        assertThat(rows()).containsExactlyInAnyOrder("0|0|read", "4|0|open", "7|39|later");
    }

    @Test
    void aSnapshotThatCannotBePlacedAmongAPartitionsRowsStopsTheTable() throws IOException {
        lake.write(List.of(topic.send(Change.of("c", 1, 0, "older", new At(1, 1)))));
        SinkRecord snapshot = topic.send(Change.of("r", 0, 0, "read", new At(10, 2)));
        List<SinkRecord> ahead = new ArrayList<>();
        ahead.add(topic.send(Change.of("c", 4, 0, "open", new At(9, 3))));
        // Longer pauses take the place of the one that the snapshot fell in.
        LongStream.range(1, 10).forEach(n -> ahead.add(topic.send(Change.of("u", 7, n, "", new At(10 + n, 99 * n)))));
        lake.write(ahead);

        assertThatThrownBy(() -> lake.write(List.of(snapshot))).hasMessageContaining("which of its rows are older");
        assertANewSnapshotHelps();
    }

    @Test
    void aTruncateThatComesLateAfterAFailoverStopsTheTable() throws IOException {
        lake.write(List.of(
                topic.send(Change.of("c", 1, 0, "old server", new At(100, 100))),
                topic.send(Change.of("c", 4, 0, "new server", new At(10, 300)))));

        assertThatThrownBy(() -> lake.write(List.of(topic.send(Change.of("t", 0, 0, null, new At(5, 200))))))
                .hasMessageContaining("which of its rows are older");
        assertANewSnapshotHelps();
    }

    @Test
    void eventsThatWereSkippedWronglyAreAppliedAfterTheRewindThatTheErrorNames() throws IOException {
        lake.write(List.of(topic.send(Change.of("c", 0, 0, "a", new At(100, 100)))));
        lake.write(List.of(topic.send(Change.of("c", 3, 0, "b", new At(50, 90)))));
        SinkRecord proof = topic.send(Change.of("c", 6, 0, "c", new At(51, 200)));

        assertThatThrownBy(() -> lake.write(List.of(proof))).hasMessageContaining("--partition 0 --to-offset 1`");
        rewind(0, 1);
        lake.write(topic.records(0).subList(1, 3));
        assertThat(rows()).containsExactlyInAnyOrder("0|0|a", "3|0|b", "6|0|c");
    }

    @Test
    void aKeyOfASmallTableThatMovesStopsTheTableBeforeItLivesTwice() throws IOException {
        lake.write(creates(0, 0, 30));
        lake.write(creates(1, 100, 130));

        assertStopsAsMoved(List.of(create(1, 29)));
        assertThat(rows()).hasSize(60);
        assertANewSnapshotHelps();
    }

    @Test
    void aSmallTableGoesOnAfterANewPartitionUntilAKeyMoves() throws IOException {
        lake.write(creates(0, 0, 30));
        lake.write(creates(1, 100, 130));
        lake.write(creates(2, 500, 530));
        assertThat(rows()).hasSize(90);

        assertStopsAsMoved(List.of(tombstone(create(2, 29))));
    }

    @ParameterizedTest
    @CsvSource({"1000, true", "3, true", "3, false"})
    void aKeyThatItsNewPartitionHasHadStopsTheOldOneThatLags(String trackedKeys, boolean deleted) throws IOException {
        lake.config().put("upsert.tracked.keys", trackedKeys);
        SinkRecord lagging = create(0, 1);
        lake.write(creates(1, 100, 130));
        lake.write(List.of(deleted ? tombstone(create(1, 1)) : create(1, 1)));

        assertStopsAsMoved(List.of(lagging));
        assertANewSnapshotHelps();
    }

    @Test
    void aPartitionThatLagsPastMoreDeletesThanAreRecordedStopsTheTable() throws IOException {
        lake.config().put("upsert.tracked.keys", "1");
        SinkRecord lagging = create(0, 1);
        lake.write(List.of(create(1, 50)));
        lake.write(creates(1, 60, 160).stream().map(UpsertOrderTest::tombstone).toList());

        assertThatThrownBy(() -> lake.write(List.of(lagging))).hasMessageContaining("has deleted more keys");
    }

    @Test
    void aNewPartitionOfALargeTableStopsEveryShard() throws IOException {
        fillTwoPartitions();

        assertThatThrownBy(() -> lake.write(List.of(create(2, 500))))
                .hasMessageContaining("Partition 2 was first used");
        assertThatThrownBy(() -> lake.write(List.of(create(0, 600))))
                .hasMessageContaining("Partition 2 was first used");
        assertANewSnapshotHelps();
    }

    @Test
    void aPartitionThatWasAddedBeforeTheTableWasMadeStopsItUnlessKeysAreSaidToStay() throws IOException {
        lake.config().put("upsert.tracked.keys", "3");
        List<SinkRecord> records = new ArrayList<>(creates(0, 0, 151));
        records.addAll(creates(1, 200, 209));

        assertThatThrownBy(() -> lake.write(records)).hasMessageContaining("set upsert.tracked.keys=0");
        lake.config().put("upsert.tracked.keys", "0");
        lake.write(records);
        assertThat(rows()).hasSize(160);
    }

    @Test
    void partitionsThatAreFilledInTurnGoOnUntilOneOfTheEarlyKeysMoves() throws IOException {
        lake.config().put("upsert.tracked.keys", "3");
        List<SinkRecord> records = new ArrayList<>(creates(0, 0, 150));
        records.addAll(creates(1, 200, 210));
        records.addAll(creates(0, 300, 310));

        lake.write(records);

        assertThat(rows()).hasSize(170);
        assertStopsAsMoved(List.of(create(1, 149)));
    }

    @Test
    void aPartitionThatRetentionHasCutShortIsNotTakenForANewOne() throws IOException {
        lake.config().put("upsert.tracked.keys", "3");
        List<SinkRecord> records = new ArrayList<>(creates(0, 0, 200));
        records.addAll(creates(1, 300, 330).subList(10, 30));

        lake.write(records);

        assertThat(rows()).hasSize(220);
    }

    @Test
    void anUpdateThatFindsItsRowInAnotherPartitionOfALargeTableStopsIt() {
        fillTwoPartitions();

        assertStopsAsMoved(List.of(topic.send(Change.of("u", 29, 1, "moved", next()), 1)));
    }

    @Test
    void aWaitForASnapshotReadsAPartitionWithNoRowOfItAgain() throws IOException {
        lake.write(List.of(topic.send(Change.of("r", 0, 0, "first snapshot", next()))));
        SnapshotWait.start(lake.table(ChangeTopic.NAME));
        topic.send(Change.of("r", 1, 0, "first snapshot", new At(lsn, lsn)));
        // A create that lacks a large value and names no old key would stop the table.
        topic.send(Change.of("c", 4, 0, null, next()));
        SinkRecord snapshot = topic.send(Change.of("r", 3, 0, "second snapshot", next()));
        create(1, 7);

        lake.config().put("commit.interval.ms", "50");
        try (RunningTask task = new RunningTask(lake.config())) {
            task.put(topic.records(1));
            assertThat(task.acknowledged(new TopicPartition(ChangeTopic.NAME, 1)))
                    .isZero();
            task.put(List.of(snapshot));
            task.replayUntil(topic.records(1), () -> lake.nextOffset(1) == 3);
        }
        assertThat(rows()).containsExactlyInAnyOrder("3|0|second snapshot", "7|0|large 7");
    }

    @Test
    void aWaitThatASnapshotFromBeforeTheStopEndsLeadsFurtherTheSecondTime() throws IOException {
        At at = next();
        List<SinkRecord> records = List.of(
                topic.send(Change.of("r", 3, 0, "read", at)),
                topic.send(Change.of("r", 4, 0, "read", at)),
                create(0, 4));
        assertStopsAsMoved(records);
        SnapshotWait.start(lake.table(ChangeTopic.NAME));
        assertStopsAsMoved(records);

        SnapshotWait.start(lake.table(ChangeTopic.NAME));
        lake.write(records);
        lake.write(List.of(topic.send(Change.of("r", 4, 0, "read again", next()), 0)));

        assertThat(rows()).containsExactly("4|0|read again");
    }

    @Test
    void aWaitForASnapshotIsRefusedIfSnapshotsArePartialAndEndsWithARewind() throws IOException {
        lake.write(List.of(create(0, 1)));
        SnapshotWait.start(lake.table(ChangeTopic.NAME));
        List<SinkRecord> later = List.of(create(0, 2));
        lake.write(later);
        assertThat(rows()).containsExactly("1|0|large 1");
        assertThat(lake.nextOffset(0)).isEqualTo(1);

        lake.config().put("upsert.partial.snapshots", "true");
        assertThatThrownBy(() -> lake.write(later)).hasMessageContaining("Set it to false");
        rewind(0, 1);
        lake.write(later);
        assertThat(rows()).containsExactlyInAnyOrder("1|0|large 1", "2|0|large 2");
    }

    @Test
    void aTableWithNoKeyRefusesASecondPartitionAndOffsetsThatWereSetBack() throws IOException {
        List<SinkRecord> records = List.of(keyless(create(0, 1)), keyless(create(0, 1)), keyless(create(0, 2)));
        lake.write(records.subList(0, 2));
        rewind(0, 1);
        assertThatThrownBy(() -> lake.write(records.subList(1, 3))).hasMessageContaining("Set it to 2");
        rewind(0, 2);
        lake.write(records.subList(2, 3));

        assertThatThrownBy(() -> lake.write(List.of(keyless(create(1, 3))))).hasMessageContaining("partitions [0, 1]");
        assertThat(rows()).containsExactlyInAnyOrder("1|0|large 1", "1|0|large 1", "2|0|large 2");
    }

    /** Thirty keys each, which are more than a shard records. */
    private void fillTwoPartitions() {
        lake.config().put("upsert.tracked.keys", "3");
        List<SinkRecord> records = new ArrayList<>();
        LongStream.range(0, 30).forEach(id -> records.addAll(List.of(create(0, id), create(1, 100 + id))));
        lake.write(records);
    }

    private void assertStopsAsMoved(List<SinkRecord> records) {
        assertThatThrownBy(() -> lake.write(records)).hasMessageContainingAll("is also in partition", "--to-snapshot");
    }

    /** Does as the error says. The restarted task reads all that the table lacks, with the records that stopped it. */
    private void assertANewSnapshotHelps() throws IOException {
        SnapshotWait.start(lake.table(ChangeTopic.NAME));
        At at = new At(1_000_000, 1_000_000);
        topic.send(Change.of("r", 1, 0, "a", at));
        topic.send(Change.of("r", 29, 0, "b", at));
        topic.send(Change.of("u", 29, 1, null, new At(1_000_001, 1_000_001)));
        topic.send(Change.of("c", 3, 0, "c", new At(1_000_002, 1_000_002)));

        for (int restart = 0; restart < 2; restart++) {
            lake.write(IntStream.range(0, topic.partitions())
                    .boxed()
                    .flatMap(number -> topic.records(number).stream().skip(Math.max(0, lake.nextOffset(number))))
                    .toList());
        }
        assertThat(rows()).containsExactlyInAnyOrder("1|0|a", "29|1|b", "3|0|c");
    }

    private void rewind(int partition, long offset) {
        Rewind.apply(lake.table(ChangeTopic.NAME), Map.of(source(partition), offset), Clock.systemUTC());
    }

    private static SourcePartition source(int partition) {
        return new SourcePartition("", ChangeTopic.NAME, partition);
    }

    private List<String> rows() throws IOException {
        return lake.lines(ChangeTopic.NAME);
    }

    private List<SinkRecord> creates(int partition, long from, long to) {
        return LongStream.range(from, to).mapToObj(id -> create(partition, id)).toList();
    }

    private SinkRecord create(int partition, long id) {
        return topic.send(Change.of("c", id, 0, "large " + id, next()), partition);
    }

    private At next() {
        lsn++;
        return new At(lsn, lsn);
    }

    private static SinkRecord tombstone(SinkRecord record) {
        return record.newRecord(
                record.topic(),
                record.kafkaPartition(),
                record.keySchema(),
                record.key(),
                null,
                null,
                record.timestamp());
    }

    private static SinkRecord keyless(SinkRecord record) {
        return record.newRecord(
                record.topic(),
                record.kafkaPartition(),
                null,
                null,
                record.valueSchema(),
                record.value(),
                record.timestamp());
    }
}
