package io.varve.delta;

import static io.varve.delta.Feeder.field;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.varve.delta.log.Action;
import io.varve.delta.log.CommitFile;
import io.varve.delta.log.DeltaJson;
import io.varve.delta.log.DeltaLog;
import io.varve.delta.log.DeltaSnapshot;
import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.testkit.ManualClock;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Random;
import java.util.function.Consumer;
import org.apache.avro.Schema;
import org.junit.jupiter.api.AfterEach;

/** A Delta table in memory, on a clock that only the test moves. */
abstract class MemoryDeltaTable {
    static final Schema IDS = Feeder.schema(field("id", "int"));

    private final ManualClock clock = new ManualClock("2026-12-25T00:00:00Z");

    final Random random = new Random(7);
    final MemoryStore store = new MemoryStore(clock);

    @AfterEach
    void deltaKernelReadsTheSameTable() {
        KernelCheck.assertAgrees(store);
    }

    void pass(Duration time) {
        clock.advance(time);
    }

    /** The table as a new process sees it. */
    Table open() {
        return open(store, Map.of());
    }

    Table open(Store view, Map<String, String> settings) {
        Map<String, String> all = new HashMap<>(Map.of("delta.checkpoint.interval", "5"));
        all.putAll(settings);
        return new DeltaFormat()
                .open(
                        TableLocation.of(view),
                        all,
                        new TableContext("test", clock, random, millis -> {}, Runnable::run));
    }

    DeltaSnapshot head() {
        return new DeltaLog(store, Feeder.SYSTEM).newest();
    }

    CommitFile lastEntry() {
        return new DeltaLog(store, Feeder.SYSTEM).entry(head().version()).orElseThrow();
    }

    /** Commits as another engine. A single quote stands for a double one. */
    void foreign(String... actions) {
        store.create(
                CommitFile.path(head().version() + 1),
                String.join("\n", actions).replace('\'', '"').getBytes(UTF_8));
    }

    void alter(Consumer<ObjectNode> change) {
        ObjectNode metadata = head().metadata().deepCopy();
        change.accept(metadata);
        foreign(DeltaJson.write(new Action(Action.METADATA, metadata).line()));
    }

    void setProperty(String name, String value) {
        alter(metadata -> metadata.withObjectProperty("configuration").put(name, value));
    }
}
