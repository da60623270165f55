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
import io.varve.table.admin.Rewind;
import io.varve.table.file.DataFile;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.compact.Compaction;
import io.varve.upsert.files.TableFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One run in which real tasks keep an upsert table equal to a {@link SimulatedDatabase}. */
final class UpsertWorld extends Cluster {
    private static final int STEPS = 260;
    private static final int MOST_PARTITIONS = 4;
    private static final int COMMIT_INTERVAL_MS = 4_000;

    private final Path folder;
    private final ChangeTopic topic;
    private final SimulatedDatabase database;
    private final long[] groupOffsets = new long[MOST_PARTITIONS];
    private final Table table;
    private final UpsertAudit audit;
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
        database = new SimulatedDatabase(topic, List.of(5, 40, 200).get(Math.floorMod(seed, 3)), random);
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
                "buffer.disk.bytes", "0"));
        TableFiles files = open(lake, "auditor");
        table = files.table();
        audit = new UpsertAudit(files);
    }

    void run() {
        run(config, () -> {
            IntStream.range(0, 3).forEach(worker -> group.members().add(startWorker()));
            group.rebalance();
            trouble(STEPS, this::step);
            settle(() -> false);
            assertThat(audit.liveRows()).isEqualTo(database.rows);
            if (random.nextBoolean()) {
                gainPartition();
            }
        });
    }

    /** The table must stop or stay right, and the remedy that it names must work. */
    private void gainPartition() {
        keysMayMove = true;
        IntStream.range(0, 10).forEach(change -> database.step());
        trace("the topic gains a partition");
        topic.addPartition();
        IntStream.range(0, 10).forEach(change -> database.step());
        trouble(STEPS / 8, this::step);
        settle(() -> stopped);
        if (stopped) {
            trace("Debezium sends a new snapshot");
            killAll();
            Map<SourcePartition, Long> starts = new HashMap<>();
            IntStream.range(0, partitions()).forEach(number -> starts.put(source(number), end(number)));
            starts.keySet().retainAll(table.state().orElseThrow().sources().keySet());
            database.snapshot();
            Rewind.apply(table, starts, clock);
            // A partition with no row of the snapshot can stop again until that has landed, and its task is restarted.
            settle(() -> false);
        }
        assertThat(audit.liveRows()).isEqualTo(database.rows);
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

    /** Looks at every version, as soon as its log entry is written. */
    private void written(String path) {
        if (path.endsWith(".json") && !keysMayMove && table.state().isPresent()) {
            audit.liveRows();
        }
    }

    private void settle(BooleanSupplier givesUp) {
        for (int round = 0; !isAtEnd() && !givesUp.getAsBoolean(); round++) {
            assertThat(round).as("rounds to catch up").isLessThan(300);
            replaceTheDead();
            for (SimulatedWorker worker : List.copyOf(group.members())) {
                do {
                    worker.iterate();
                } while (worker.runBackground());
            }
            clock.advance(COMMIT_INTERVAL_MS / 2);
        }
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
        return topic.partitions();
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
        if (!keysMayMove || !Objects.toString(failure.getMessage()).contains("gained partitions")) {
            throw new AssertionError("A task failed: " + failure.getMessage(), failure);
        }
        stopped = true;
    }
}
