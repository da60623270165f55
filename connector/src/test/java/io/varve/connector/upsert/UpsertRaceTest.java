package io.varve.connector.upsert;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.upsert.ChangeTopic.At;
import io.varve.connector.upsert.ChangeTopic.Change;
import io.varve.store.MemoryStore;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import java.util.stream.LongStream;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Another task commits to its own shard between the planning of a batch and its commit. */
class UpsertRaceTest {
    private final ChangeTopic topic = new ChangeTopic(3);
    private MemoryStore store = new MemoryStore();

    @TempDir
    Path folder;

    private UpsertLake lake;
    private long lsn;

    @BeforeEach
    void fillTwoShards() {
        lake = new UpsertLake(folder, "delta", "upsert.tracked.keys", "3");
        SinkRecord first = create(0, 1);
        lake.write(store, creates(1, 100));
        lake.write(store, List.of(first));
    }

    @Test
    void aBatchThatATruncateOvertakesLosesItsOlderRows() throws IOException {
        SinkRecord older = create(1, 200);

        race(List.of(older), List.of(truncate()));

        assertThat(lake.lines(store, ChangeTopic.NAME)).isEmpty();
    }

    @Test
    void aTruncateRemovesTheOlderRowsThatOvertakeIt() throws IOException {
        SinkRecord older = create(1, 200);

        race(List.of(truncate(), create(0, 2)), List.of(older));

        assertThat(lake.lines(store, ChangeTopic.NAME)).containsExactly("2|0|large");
    }

    @Test
    void aKeyThatALaggingShardRecordsStopsAFullShardThatHasPlannedIt() {
        SinkRecord lagging = create(0, 2);

        assertThatThrownBy(() -> race(List.of(create(1, 2)), List.of(lagging)))
                .hasMessageContaining("is also in partition 0");
    }

    @Test
    void ofTwoShardsThatRecordOneKeyAtOnceTheSlowerStops() {
        store = new MemoryStore();
        lake.write(store, List.of(create(2, 1), create(0, 3)));

        assertThatThrownBy(() -> race("_varve/keys/", List.of(create(2, 2)), List.of(create(0, 2))))
                .hasMessageContaining("is also in partition 0");
    }

    /** The fast records are committed while the slow ones' first data file is being written. */
    private void race(List<SinkRecord> slow, List<SinkRecord> fast) {
        race("__kafka_partition=", slow, fast);
    }

    private void race(String slowPath, List<SinkRecord> slow, List<SinkRecord> fast) {
        AtomicBoolean raced = new AtomicBoolean();
        lake.write(
                store.through(new MemoryStore.Interceptor() {
                    @Override
                    public <T> T around(String operation, String path, Supplier<T> call) {
                        boolean writes = List.of("upload", "create", "replace").contains(operation);
                        if (writes && path.contains(slowPath) && !raced.getAndSet(true)) {
                            lake.write(store, fast);
                        }
                        return call.get();
                    }
                }),
                slow);
        assertThat(raced).isTrue();
    }

    /** More keys than a shard records. */
    private List<SinkRecord> creates(int partition, long from) {
        return LongStream.range(from, from + 30)
                .mapToObj(id -> create(partition, id))
                .toList();
    }

    private SinkRecord create(int partition, long id) {
        return topic.send(Change.of("c", id, 0, "large", new At(++lsn, lsn)), partition);
    }

    private SinkRecord truncate() {
        return topic.send(Change.of("t", 0, 0, null, new At(++lsn, lsn)), 0);
    }
}
