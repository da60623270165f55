package io.varve.connector.simulation;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.config.SinkConfig;
import io.varve.connector.config.TableConfig;
import io.varve.connector.upsert.ChangeTopic;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.file.DataFile;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.batch.SnapshotWait;
import io.varve.upsert.compact.Compaction;
import io.varve.upsert.files.TableFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One run in which real tasks keep an upsert table equal to a {@link SimulatedDatabase}. */
final class UpsertWorld extends Cluster {
    private static final int STEPS = 260;
    private static final int MOST_PARTITIONS = 4;
    private static final int COMMIT_INTERVAL_MS = 4_000;

    /** More than a task waits for the first record of a new partition. */
    private static final int QUIET_SECONDS = 90;

    private final Path folder;
    private final ChangeTopic topic;
    private final SimulatedDatabase database;
    private final long[] groupOffsets = new long[MOST_PARTITIONS];
    private final Table table;
    private final UpsertAudit audit;
    private final boolean tracksAllKeys;
    private int knownPartitions;
    private TableFiles otherEngine;
    private Process otherProcess;
    private Compaction compaction;
    private boolean compacting;
    private boolean keysMayMove;
    private boolean stopped;
    private int depth;

    /** @param format the keys that choose the table's format */
    UpsertWorld(long seed, Map<String, String> format, Path folder) {
        super(seed);
        this.folder = folder;
        topic = new ChangeTopic(2 + random.nextInt(2));
        knownPartitions = topic.partitions();
        int ids = List.of(5, 40, 200).get(Math.floorMod(seed, 3));
        database = new SimulatedDatabase(topic, ids, random);
        tracksAllKeys = ids < 10 || random.nextBoolean();
        group = new Group(MOST_PARTITIONS, random);
        network = new Network(random.nextInt(3) * 0.015, 0.06, random, this::trace, this::interrupt, this::written);
        config.putAll(format);
        config.putAll(Map.of(
                "name", "sink",
                "topics", ChangeTopic.NAME,
                "lake.url", "file:///unused",
                "write.mode", "upsert",
                "file.compression", "none",
                "commit.interval.ms", Integer.toString(COMMIT_INTERVAL_MS),
                "commit.records", random.nextBoolean() ? "12" : "1000",
                "upsert.tracked.keys", tracksAllKeys ? "1000" : "8",
                "buffer.disk.bytes", "0"));
        TableFiles files = open(lake, "auditor");
        table = files.table();
        audit = new UpsertAudit(files);
    }

    void run() {
        run(config, () -> {
            IntStream.range(0, 3).forEach(worker -> group.members().add(startWorker()));
            group.rebalance();
            // An early gain finds shards that lag, and that have yet to record their first keys.
            boolean gainsEarly = random.nextInt(3) == 0;
            trouble(gainsEarly ? random.nextInt(STEPS / 4) : STEPS, this::step);
            if (!gainsEarly) {
                endEqual();
            }
            if (gainsEarly || random.nextBoolean()) {
                gainPartition();
            }
        });
    }

    /** The producer learns of the partition before the consumers do. The table must stop or stay right. */
    private void gainPartition() {
        IntStream.range(0, 10).forEach(change -> database.step());
        trace("the topic gains a partition");
        keysMayMove = true;
        topic.addPartition();
        IntStream.range(0, 10).forEach(change -> database.step());
        trouble(random.nextInt(STEPS / 4), this::step);
        trace("the consumers learn of it");
        knownPartitions++;
        trouble(STEPS / 8, this::step);
        settle();
        for (int second = 0; second < QUIET_SECONDS && !stopped && end(knownPartitions - 1) == 0; second += 2) {
            runAll();
        }
        endEqual();
    }

    private void endEqual() {
        settle();
        for (int remedies = 0; stopped; remedies++) {
            assertThat(remedies).as("remedies that have not helped").isLessThan(6);
            takeNewSnapshot();
        }
        assertThat(audit.liveRows()).isEqualTo(database.rows);
    }

    /** The remedy as the error words it, while the database goes on. */
    private void takeNewSnapshot() {
        trace("the operator has the table wait for a snapshot");
        SnapshotWait.start(table);
        killAll();
        // An earlier snapshot that the table has yet to read ends the wait, and it may then stop again.
        keysMayMove = SnapshotWait.in(table.requireState()).orElseThrow().time() < database.snapshotTime;
        stopped = false;
        trouble(random.nextInt(STEPS / 8), this::step);
        database.snapshot();
        trouble(STEPS / 4, this::step);
        settle();
    }

    private void step() {
        int dice = random.nextInt(100);
        if (dice < 32) {
            group.any().iterate();
        } else if (dice < 62) {
            group.any().runBackground();
        } else if (dice < 76) {
            IntStream.range(0, random.nextInt(depth == 0 ? 10 : 3)).forEach(change -> database.step());
        } else if (dice < 86) {
            clock.advance(random.nextInt(COMMIT_INTERVAL_MS));
        } else if (dice < 90) {
            replaceTheDead();
            network.deliverOne();
        } else if (dice < 93) {
            troubleTheGroup();
        } else if (dice < 98) {
            compactAsAnotherEngine();
        } else if (depth == 0) {
            harmIndexes();
        }
    }

    /** What others do while one request is under way. */
    private void interrupt() {
        if (depth == 0) {
            depth++;
            IntStream.range(0, random.nextInt(4) == 0 ? 30 : 3).forEach(taken -> step());
            depth--;
        }
    }

    /** Rewrites any shard in one step, and commits it in a later one. */
    private void compactAsAnotherEngine() {
        if (compacting || table.state().isEmpty()) {
            return;
        } else if (otherProcess == null || otherProcess.isDead()) {
            otherProcess = new Process("engine");
            otherEngine = open(storeOf(otherProcess), "engine");
        }
        Compaction written = compaction;
        compaction = null;
        compacting = true;
        try {
            if (written == null) {
                Snapshot snapshot = otherEngine.table().snapshot("");
                List<DataFile> shard = otherEngine.shards(snapshot).get(random.nextInt(partitions()));
                compaction = shard == null ? null : new Compaction(otherEngine, snapshot, List.of(shard));
            } else {
                written.commit();
            }
        } catch (StoreException | Process.Killed e) {
            trace("the other engine gives up");
        }
        compacting = false;
    }

    /** Deletes, cuts short or overwrites files of the key indexes, also under running tasks. */
    private void harmIndexes() {
        int harm = random.nextInt(3);
        trace("indexes are harmed in way " + harm);
        try (Stream<Path> paths = Files.walk(folder)) {
            for (Path run : paths.filter(Files::isRegularFile).toList()) {
                if (harm == 0) {
                    Files.delete(run);
                } else {
                    Files.write(run, new byte[(int) Files.size(run) / harm]);
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /**
     * Looks at every version, as soon as its log entry is written. Only a table with more keys than it records may hold one
     * twice, from when the topic gains a partition until the remedy has landed.
     */
    private void written(String path) {
        if (path.endsWith(".json")) {
            table.state()
                    .filter(state -> tracksAllKeys
                            || (!keysMayMove && SnapshotWait.in(state).isEmpty()))
                    .ifPresent(state -> audit.liveRows());
        }
    }

    private void settle() {
        for (int round = 0; !isAtEnd() && !stopped; round++) {
            assertThat(round).as("rounds to catch up").isLessThan(300);
            runAll();
        }
    }

    private void runAll() {
        replaceTheDead();
        for (SimulatedWorker worker : List.copyOf(group.members())) {
            do {
                worker.iterate();
            } while (worker.runBackground());
        }
        clock.advance(COMMIT_INTERVAL_MS / 2);
    }

    private boolean isAtEnd() {
        TableState state = table.state().orElse(null);
        return state != null
                && IntStream.range(0, partitions())
                        .allMatch(number ->
                                Math.max(0, state.progress(source(number)).nextOffset()) == end(number));
    }

    private long end(int partition) {
        return topic.records(partition).size();
    }

    private static SourcePartition source(int partition) {
        return new SourcePartition("", ChangeTopic.NAME, partition);
    }

    private TableFiles open(Store store, String author) {
        TableConfig settings = SinkConfig.parse(config).table(ChangeTopic.NAME);
        TableContext context = tableContext(author);
        Table opened = Tables.format(config.get("table.format"))
                .open(new TableLocation(store, ChangeTopic.NAME), config, context);
        return new TableFiles(opened, context, settings.partitioning(), settings.fileOptions(), 1 << 20);
    }

    /** A new worker may find the indexes of an earlier one, or share them with a task on the same machine. */
    @Override
    SimulatedWorker startWorker() {
        config.put("buffer.dir", folder.resolve("disk-" + random.nextInt(3)).toString());
        return super.startWorker();
    }

    @Override
    int partitions() {
        return knownPartitions;
    }

    @Override
    List<Fetched> fetch(int partition, long from, int most) {
        return topic.records(partition).stream()
                .skip(from)
                .limit(3L * most)
                .map(record -> new Fetched(partition, record.kafkaOffset(), record))
                .toList();
    }

    @Override
    long groupOffset(int partition) {
        return groupOffsets[partition];
    }

    @Override
    void commitGroupOffset(int partition, long offset) {
        groupOffsets[partition] = offset;
    }

    @Override
    WorkerContext newConsumer(IntFunction<String> assignment) {
        return new WorkerContext(new HashSet<>(), id -> {
            throw new AssertionError("An upsert table has no dead letters");
        });
    }

    @Override
    void taskFailed(Process process, RuntimeException failure) {
        trace(process + " fails: " + failure.getMessage());
        String message = Objects.toString(failure.getMessage());
        // With so few recorded keys, a partition that starts late by chance looks like a new one.
        boolean mayStop = keysMayMove || (!tracksAllKeys && message.contains("upsert.tracked.keys=0"));
        if (!mayStop || !message.contains("gained partitions")) {
            throw new AssertionError("A task failed: " + failure.getMessage(), failure);
        }
        stopped = true;
    }
}
