package io.varve.benchmarks;

import io.varve.row.type.ColumnStats;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.FileNames;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.StagedFile;
import io.varve.table.file.Staging;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.lang.management.ThreadMXBean;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.avro.SchemaBuilder;

/**
 * What it costs to commit to a Delta table and to open it, after 100 and after 10,000 commits of one file each. Each
 * figure is the mean over the next 100 versions, so it includes one checkpoint and every distance from one.
 */
public final class DeltaLogLength {
    private static final int WINDOW = 100;
    private static final SourcePartition SOURCE = new SourcePartition("", "orders", 0);
    private static final TableContext TABLE_CONTEXT = TableContext.system("benchmark", Runnable::run);
    private static final ThreadMXBean THREADS = ManagementFactory.getThreadMXBean();

    private final Store store;
    private final Table table;
    private long requests;
    private long next = Progress.NONE;

    private DeltaLogLength(Path directory) {
        Store disk = Stores.open(directory.toString(), Map.of());
        store = (Store) Proxy.newProxyInstance(
                Store.class.getClassLoader(), new Class<?>[] {Store.class}, (proxy, method, arguments) -> {
                    requests += method.getName().equals("url") ? 0 : 1;
                    return method.invoke(disk, arguments);
                });
        table = open();
        table.create(new Layout("parquet", "dt=date($timestamp)", "UTC"));
        table.update(state -> new Update(
                SchemaBuilder.record("row").fields().requiredLong("id").endRecord(),
                List.of(),
                Map.of(SOURCE, Progress.UNKNOWN.withOwner("sink")),
                Map.of()));
    }

    public static void main(String[] arguments) throws IOException {
        Path directory = Files.createTempDirectory("varve-benchmark");
        try {
            DeltaLogLength longLog = new DeltaLogLength(directory.resolve("long"));
            DeltaLogLength shortLog = new DeltaLogLength(directory.resolve("short"));
            // The long log is grown, and opened along the way, before either is measured, which warms up the JVM.
            for (int commits = 0; commits < 10_000; commits++) {
                longLog.commit(longLog.stage());
                if (commits % 20 == 0) {
                    longLog.open().state();
                }
            }
            for (int commits = 0; commits < 100; commits++) {
                shortLog.commit(shortLog.stage());
            }
            System.out.println("commits  commit: CPU ms  store calls  open: CPU ms  store calls");
            shortLog.measure(100);
            longLog.measure(10_000);
        } finally {
            try (Stream<Path> files = Files.walk(directory)) {
                for (Path file : files.sorted(Comparator.reverseOrder()).toList()) {
                    Files.delete(file);
                }
            }
        }
    }

    private void measure(int commits) {
        Cost commit = new Cost();
        Cost open = new Cost();
        for (int i = 0; i < WINDOW; i++) {
            StagedFile file = stage();
            commit.add(() -> commit(file));
            open.add(() -> open().state());
        }
        System.out.printf(
                "%7d  %14.2f  %11.1f  %12.2f  %11.1f%n",
                commits, commit.millis / WINDOW, commit.calls / WINDOW, open.millis / WINDOW, open.calls / WINDOW);
    }

    private Table open() {
        return Tables.open(TableLocation.of(store), "delta", Map.of(), TABLE_CONTEXT);
    }

    private StagedFile stage() {
        try (Staging file = table.stage(
                new PartitionValues("dt=2026-12-25", Map.of("dt", LocalDate.of(2026, 12, 25))),
                FileNames.next(TABLE_CONTEXT) + ".parquet")) {
            return file.finish(1, List.of(new ColumnStats(List.of("id"), 0, 0L, Math.max(0, next))));
        }
    }

    private void commit(StagedFile file) {
        long first = Math.max(0, next);
        table.commit(CommitRequest.append(
                        "sink", Map.of(SOURCE, new OffsetRange(next, first, first + 1, 0, 0, 0)), List.of(file)))
                .attempt();
        next = first + 1;
    }

    private final class Cost {
        double millis;
        double calls;

        void add(Runnable work) {
            long requestsBefore = requests;
            long start = THREADS.getCurrentThreadCpuTime();
            work.run();
            millis += (double) (THREADS.getCurrentThreadCpuTime() - start) / 1e6;
            calls += (double) (requests - requestsBefore);
        }
    }
}
