package io.varve.connector.upsert;

import static io.varve.connector.upsert.SimulatedDatabase.PARTITIONS;
import static io.varve.table.offsets.Progress.NONE;
import static org.assertj.core.api.Assertions.assertThat;

import io.varve.cdc.row.RowFields;
import io.varve.connector.config.SinkConfig;
import io.varve.connector.config.TableConfig;
import io.varve.connector.upsert.SimulatedDatabase.Row;
import io.varve.delta.KernelCheck;
import io.varve.row.schema.OnConflict;
import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.store.StoreException;
import io.varve.table.Commit;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.DataFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.upsert.UpsertOptions;
import io.varve.upsert.UpsertTable;
import io.varve.upsert.batch.Batch;
import io.varve.upsert.batch.ChangeRecord;
import io.varve.upsert.compact.Compaction;
import io.varve.upsert.files.StoredRows;
import io.varve.upsert.files.TableColumns;
import io.varve.upsert.files.TableFiles;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.avro.Schema;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/**
 * Writers apply a simulated database's changes to one table, from a seed. Any writer may take any partition at any time,
 * so each is at times a zombie. At any request another writer may run, the request or its reply may be lost, and the
 * writer may then crash. Indexes are damaged, and compactions are committed long after they were written.
 *
 * <p>No snapshot may hold a key twice, and the last must equal the database. {@code -Dupsert.seeds=N} runs more seeds.
 */
class UpsertSimulationTest {
    private static final int STEPS = 80;
    private static final String OWNER = "sink";

    @TempDir
    Path folder;

    private final MemoryStore store = new MemoryStore();
    private final List<Writer> writers = new ArrayList<>();
    private final Map<String, List<Map.Entry<Long, Row>>> rowsByPath = new HashMap<>();
    private Map<String, String> config;
    private Random random;
    private SimulatedDatabase database;
    private Writer observer;
    private boolean faults;
    private int depth;

    static Stream<Arguments> runs() {
        return UpsertLake.formats().stream()
                .flatMap(format -> IntStream.range(0, Integer.getInteger("upsert.seeds", 1))
                        .mapToObj(seed -> Arguments.of(format, seed)));
    }

    @ParameterizedTest
    @MethodSource("runs")
    void theTableEndsEqualToTheDatabase(String format, int seed) {
        random = new Random(seed);
        config = new UpsertLake(folder, format).config();
        database = new SimulatedDatabase(random);
        observer = new Writer(0, false);
        observer.claim();
        IntStream.range(1, 4).forEach(number -> writers.add(new Writer(number, true)));
        faults = true;
        for (int step = 0; step < STEPS; step++) {
            IntStream.range(0, random.nextInt(8)).forEach(change -> database.change());
            step();
        }
        faults = false;
        for (int round = 0; !observer.isAtEnd(); round++) {
            assertThat(round).as("rounds to catch up").isLessThan(200);
            observer.startBatch(true);
            observer.pending.attempt();
            liveRows();
        }
        writers.stream().filter(writer -> writer.pending != null).forEach(writer -> writer.pending.attempt());

        assertThat(liveRows()).isEqualTo(database.rows);
        if (config.get("table.format").equals("delta")) {
            KernelCheck.assertAgrees(store.child("t"));
        }
    }

    private void step() {
        int number = random.nextInt(writers.size());
        Writer writer = writers.get(number);
        if (writer.busy) {
            return;
        }
        writer.busy = true;
        depth++;
        try {
            writer.act();
        } catch (StoreException e) {
            if (random.nextInt(3) == 0) {
                writers.set(number, new Writer(number + 1, true));
            }
        } finally {
            depth--;
            writer.busy = false;
        }
        liveRows();
    }

    /** Fails if a key has two. */
    private Map<Long, Row> liveRows() {
        Snapshot snapshot = observer.table.snapshot("");
        Map<Long, Row> live = new TreeMap<>();
        for (DataFile file : snapshot.dataFiles()) {
            Roaring64NavigableMap deleted = observer.table.deletedRows(file);
            List<Map.Entry<Long, Row>> rows = rowsByPath.computeIfAbsent(
                    file.path(), path -> read(file, snapshot.state().schema()));
            for (int i = 0; i < rows.size(); i++) {
                if (!deleted.contains(i)) {
                    assertThat(live.put(rows.get(i).getKey(), rows.get(i).getValue()))
                            .as("a second row of key %s", rows.get(i).getKey())
                            .isNull();
                }
            }
        }
        return live;
    }

    private List<Map.Entry<Long, Row>> read(DataFile file, Schema schema) {
        List<Map.Entry<Long, Row>> all = new ArrayList<>();
        RowFields fields = new RowFields(schema);
        try (StoredRows rows = observer.files.read(file, schema, TableColumns.names(schema), schema)) {
            while (rows.next()) {
                fields.of(rows.row().toArray());
                all.add(Map.entry(fields.number(0, -1), new Row(fields.number(1, -1), fields.text(2))));
            }
        }
        return all;
    }

    private static SourcePartition source(int partition) {
        return new SourcePartition("", "topic", partition);
    }

    private final class Writer implements MemoryStore.Interceptor {
        private final Path indexes;
        private final TableConfig settings = SinkConfig.parse(config).table("t");
        private final Table table;
        private final TableFiles files;
        private final UpsertTable upserts;
        private TableState seen;
        private Commit pending;
        private Compaction compaction;
        private boolean busy;

        Writer(int number, boolean unreliable) {
            indexes = folder.resolve("worker-" + number);
            Store lake = unreliable ? store.through(this) : store;
            var context = new TableContext(
                    "test", Clock.systemUTC(), new Random(random.nextLong()), millis -> {}, Runnable::run);
            table = Tables.format(config.get("table.format")).open(new TableLocation(lake, "t"), config, context);
            files = new TableFiles(table, context, settings.partitioning(), settings.fileOptions(), 1 << 20);
            upserts = new UpsertTable(files, new UpsertOptions(List.of(), false, OnConflict.REFUSE, indexes));
        }

        @Override
        public <T> T around(String operation, String path, Supplier<T> call) {
            boolean writes = operation.equals("create") || operation.equals("complete");
            if (faults && depth < 2 && random.nextInt(writes ? 5 : 100) == 0) {
                step();
            }
            int dice = faults ? random.nextInt(writes ? 40 : 400) : -1;
            if (dice == 0) {
                throw new StoreException("The request was lost", true, null);
            }
            T answer = call.get();
            if (dice == 1) {
                throw new StoreException("The reply was lost", true, null);
            }
            return answer;
        }

        void claim() {
            table.create(settings.layout());
            Map<SourcePartition, Progress> sources = new HashMap<>();
            IntStream.range(0, PARTITIONS).forEach(p -> sources.put(source(p), Progress.UNKNOWN.withOwner(OWNER)));
            table.update(state -> Update.ofSources(sources));
        }

        void act() {
            int dice = random.nextInt(20);
            if (dice == 0) {
                damageIndex();
            } else if (dice < 4) {
                compact();
            } else if (pending != null || startBatch(false)) {
                pending.attempt();
                pending = null;
            }
        }

        /** Like another engine, it rewrites any shard. */
        private void compact() {
            Compaction written = compaction;
            compaction = null;
            if (written != null) {
                upserts.finish(written);
                return;
            }
            Snapshot snapshot = table.snapshot("");
            List<DataFile> shard = files.shards(snapshot).get(random.nextInt(PARTITIONS));
            compaction = shard == null ? null : new Compaction(files, snapshot, List.of(shard));
        }

        private void damageIndex() {
            try (Stream<Path> paths = Files.walk(Files.createDirectories(indexes))) {
                for (Path run : paths.filter(Files::isRegularFile).toList()) {
                    Files.write(run, new byte[(int) Files.size(run)]);
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }

        boolean startBatch(boolean everything) {
            if (seen == null || everything || random.nextInt(6) > 0) {
                seen = table.state().orElseThrow();
            }
            Map<SourcePartition, OffsetRange> ranges = new TreeMap<>();
            List<ChangeRecord> records = new ArrayList<>();
            for (int partition = 0; partition < PARTITIONS; partition++) {
                long expected = seen.progress(source(partition)).nextOffset();
                List<ChangeRecord> all = database.topic.get(partition);
                int from = (int) Math.max(0, expected);
                int to = Math.min(all.size(), from + (everything ? 50 : random.nextInt(2) * random.nextInt(16)));
                if (to > from) {
                    records.addAll(all.subList(from, to));
                    ranges.put(source(partition), new OffsetRange(expected, from, to, NONE, NONE, NONE));
                }
            }
            pending =
                    ranges.isEmpty() ? null : upserts.commit(new Batch(OWNER, ranges, List.of("id"), records::forEach));
            return pending != null;
        }

        boolean isAtEnd() {
            TableState state = table.state().orElseThrow();
            return IntStream.range(0, PARTITIONS)
                    .allMatch(p -> state.progress(source(p)).nextOffset()
                            == database.topic.get(p).size());
        }
    }
}
