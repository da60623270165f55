package io.varve.connector.upsert;

import io.varve.connector.RunningTask;
import io.varve.connector.background.TaskThreads;
import io.varve.connector.metrics.JmxRegistry;
import io.varve.connector.task.TaskResources;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Capability;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableFormat;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.file.DataFile;
import io.varve.table.offsets.SourcePartition;
import io.varve.testkit.DuckDb;
import io.varve.testkit.FileRows;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.connect.sink.SinkRecord;
import org.roaringbitmap.longlong.Roaring64NavigableMap;

/** A lake of upsert tables on local disk. The real task writes them, and DuckDB reads their files. */
final class UpsertLake {
    static final TableContext CONTEXT = TableContext.system("test", Runnable::run);
    private static final DuckDb DUCK = new DuckDb();

    private final AtomicInteger tasks = new AtomicInteger();
    private final Path folder;
    private final String format;
    private final Map<String, String> config;

    UpsertLake(Path folder, String format, String... more) {
        this.folder = folder;
        this.format = format;
        config = RunningTask.config(folder.resolve("lake"), "table.format", format, "write.mode", "upsert");
        config.put("commit.interval.ms", "600000");
        config.put("buffer.dir", folder.resolve("buffer").toString());
        for (int i = 0; i < more.length; i += 2) {
            config.put(more[i], more[i + 1]);
        }
    }

    static List<String> formats() {
        return Tables.formats().stream()
                .filter(format -> format.supports(Capability.ROW_DELETES))
                .map(TableFormat::name)
                .toList();
    }

    Map<String, String> config() {
        return config;
    }

    /** Gives the records to a new task, and returns the partitions that it wants to read again. */
    Map<TopicPartition, Long> write(List<SinkRecord> records) {
        try (RunningTask task = new RunningTask(config)) {
            task.put(records);
            task.commit();
            return new HashMap<>(task.seeks());
        }
    }

    /** Gives the records to a new task that writes to this store instead of the folder. */
    void write(Store store, List<SinkRecord> records) {
        try (RunningTask task = start(store, Clock.systemUTC())) {
            task.put(records);
            task.commit();
        }
    }

    /** A task that writes to the folder, and goes by this clock. */
    RunningTask start(Clock clock) {
        return start(Stores.open(config.get("lake.url"), Map.of()), clock);
    }

    private RunningTask start(Store store, Clock clock) {
        String id = Integer.toString(tasks.incrementAndGet());
        TaskThreads threads = new TaskThreads("sink-" + id);
        TableContext context = new TableContext("sink-" + id, clock, new Random(), CONTEXT.sleep(), threads.requests());
        return new RunningTask(
                config, new TaskResources(store, Optional.empty(), context, threads, new JmxRegistry("upserts", id)));
    }

    /** The table's next offset in a partition of the {@link ChangeTopic}. */
    long nextOffset(int partition) {
        return table(ChangeTopic.NAME)
                .requireState()
                .progress(new SourcePartition("", ChangeTopic.NAME, partition))
                .nextOffset();
    }

    Table table(String name) {
        Store lake = Stores.open(config.get("lake.url"), Map.of());
        return Tables.open(new TableLocation(lake, name), format, config, CONTEXT);
    }

    /** The live rows, without the columns that Varve adds. */
    List<Map<String, Object>> rows(String name) throws IOException {
        return rows(table(name));
    }

    private List<Map<String, Object>> rows(Table table) throws IOException {
        List<DataFile> files = table.snapshot("").dataFiles();
        if (files.isEmpty()) {
            return new ArrayList<>();
        }
        Path links = Files.createTempDirectory(folder, "read");
        List<Boolean> deleted = new ArrayList<>();
        for (int i = 0; i < files.size(); i++) {
            DataFile file = files.get(i);
            Files.write(
                    links.resolve((1000 + i) + ".parquet"),
                    table.store().read(file.path()).orElseThrow());
            Roaring64NavigableMap marks = table.deletedRows(file);
            for (long row = 0; row < file.rows(); row++) {
                deleted.add(marks.contains(row));
            }
        }
        List<Map<String, Object>> live = new ArrayList<>();
        List<Map<String, Object>> all = FileRows.parquet(DUCK, links);
        for (int i = 0; i < all.size(); i++) {
            if (!deleted.get(i)) {
                all.get(i).keySet().removeAll(List.of("__position", "__kafka_partition"));
                live.add(all.get(i));
            }
        }
        return live;
    }

    /** Each live row's values, joined by {@code |}. */
    List<String> lines(String name) throws IOException {
        return lines(table(name));
    }

    List<String> lines(Store store, String name) throws IOException {
        return lines(Tables.open(new TableLocation(store, name), format, config, CONTEXT));
    }

    private List<String> lines(Table table) throws IOException {
        return rows(table).stream()
                .map(row -> row.values().stream().map(String::valueOf).collect(Collectors.joining("|")))
                .toList();
    }
}
