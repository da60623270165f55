package io.varve.connector.upsert;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.connector.upsert.ChangeTopic.At;
import io.varve.connector.upsert.ChangeTopic.Change;
import io.varve.testkit.ManualClock;
import io.varve.upsert.batch.SnapshotWait;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.LongStream;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What an upsert task does as time passes, on a clock that the test moves. */
class UpsertTimersTest {
    private final ChangeTopic topic = new ChangeTopic(1);
    private final ManualClock clock = new ManualClock("2026-03-01T00:00:00Z");

    @TempDir
    Path folder;

    private long lsn;

    @Test
    void aLargeDeletionVectorStretchesTheInterval() {
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(changes("c", 0, 20_000));
        lake.write(changes("u", 0, 2_000));
        lake.config().put("commit.interval.ms", "1");

        try (RunningTask task = lake.start(clock)) {
            task.put(changes("u", 2_000, 2_001));
            clock.advance(1);
            task.awaitPublished();

            // The file's vector takes 2,500 bytes, which is the budget of 4 ms. The next batch stays open for so long.
            task.put(changes("u", 2_001, 2_002));
            clock.advance(2);
            task.put(List.of());
            task.put(changes("u", 2_002, 2_003));
            clock.advance(2);
            task.pollUntil(() -> lake.nextOffset(0) > 22_001);
            assertThat(lake.nextOffset(0)).isEqualTo(22_003);
        }
    }

    @Test
    void aNewPartitionOfALargeTableThatGetsNoRecordStopsItAfterAMinute() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta", "upsert.tracked.keys", "3");
        lake.write(changes("c", 0, 10));
        TopicPartition added = new TopicPartition(ChangeTopic.NAME, 1);

        try (RunningTask task = lake.start(clock)) {
            task.assign(added, 0);
            task.acknowledged(added);
            task.pollUntil(() -> !task.isPaused());
            poll(task, 55);

            assertThatThrownBy(() -> {
                        poll(task, 10);
                        task.pollUntil(() -> false);
                    })
                    .hasMessageContaining("Partition 1 was first used");
        }

        // A restart does not undo the stop, and the remedy does.
        assertThatThrownBy(() -> lake.write(changes("u", 0, 1))).hasMessageContaining("--to-snapshot");
        SnapshotWait.start(lake.table(ChangeTopic.NAME));
        long snapshot = ++lsn;
        lake.write(List.of(topic.send(Change.of("r", 2, 7, "new", new At(snapshot, snapshot)))));
        assertThat(lake.lines(ChangeTopic.NAME)).containsExactly("2|7|new");
    }

    private void poll(RunningTask task, int seconds) {
        for (int second = 0; second < seconds; second++) {
            clock.advance(1_000);
            task.put(List.of());
        }
    }

    private List<SinkRecord> changes(String op, long from, long to) {
        return LongStream.range(from, to)
                .mapToObj(id -> topic.send(Change.of(op, id, 0, "", new At(++lsn, lsn))))
                .toList();
    }
}
