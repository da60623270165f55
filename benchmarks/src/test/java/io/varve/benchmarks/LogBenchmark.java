package io.varve.benchmarks;

import static io.varve.benchmarks.Checks.require;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.varve.store.MemoryStore;
import io.varve.store.Store;
import io.varve.store.Stores;
import io.varve.table.Commit;
import io.varve.table.CommitRequest;
import io.varve.table.Layout;
import io.varve.table.PendingCommits;
import io.varve.table.Table;
import io.varve.table.TableContext;
import io.varve.table.TableLocation;
import io.varve.table.TableState;
import io.varve.table.Tables;
import io.varve.table.Update;
import io.varve.table.file.PartitionValues;
import io.varve.table.file.Staging;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import io.varve.testkit.S3Relay;
import io.varve.testkit.S3Server;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** What a commit costs as the log grows, and as writers crowd it. */
public final class LogBenchmark {
    private static final int WRITERS = 50;
    private static final int PARTITIONS = 5_000;
    private static final Duration LATENCY = Duration.ofMillis(30);
    private static final String OWNER = "sink";
    private static final String LOG = "_varve/log";

    private LogBenchmark() {}

    /** Runs {@code length}, {@code writers} and {@code tasks}, or those named. It fails if a target is missed. */
    public static void main(String[] arguments) throws Exception {
        List<String> parts = arguments.length == 0 ? List.of("length", "writers", "tasks") : List.of(arguments);
        if (parts.contains("length")) {
            try (S3Server server = S3Server.start()) {
                Map<String, Integer> few = requestsOfACommit(server, 10);
                require(few.equals(requestsOfACommit(server, 100_000)), "The requests depend on the log's length");
            }
        }
        if (parts.contains("writers")) {
            crowd(Duration.ZERO);
            crowd(Duration.ofSeconds(30));
        }
        if (parts.contains("tasks")) {
            require(RacingTasks.run(), "A slowest commit took over 3 times the median");
        }
    }

    /** Counts the HTTP requests of staging, committing and publishing one file, by a writer that has just started. */
    private static Map<String, Integer> requestsOfACommit(S3Server server, int entries) throws IOException {
        MemoryStore memory = new MemoryStore();
        Table history = create(memory, 1);
        for (int version = 2; version < entries; version++) {
            history.update(state -> Update.ofProperties(Map.of("filler", "after " + state.version())));
        }
        String prefix = "log-" + entries;
        memory.list(LOG)
                .forEach(entry -> server.plant(
                        prefix + "/" + entry.path(), memory.read(entry.path()).orElseThrow()));

        try (S3Relay relay = new S3Relay(server);
                Store store = Stores.open(server.url(prefix), relay.settings())) {
            long version = commit(open(store), partitions(0, 1));
            require(version == entries, "The commit did not follow the last entry");
            Map<String, Integer> requests = new TreeMap<>();
            relay.requests()
                    .forEach(request -> requests.merge(
                            request.is("GET", "list-type") ? "LIST" : request.method(), 1, Integer::sum));
            System.out.printf(
                    Locale.ROOT,
                    "%,d entries: %d requests %s%n",
                    entries,
                    relay.requests().size(),
                    requests);
            return requests;
        }
    }

    /** Each writer commits once, at a random time within {@code spread}. */
    private static void crowd(Duration spread) throws InterruptedException, ExecutionException {
        MemoryStore store = new MemoryStore();
        Table table = create(store, PARTITIONS);
        Random random = new Random(1);
        List<Callable<Cost>> writers = new ArrayList<>();
        for (int writer = 0; writer < WRITERS; writer++) {
            List<SourcePartition> own = partitions(writer * PARTITIONS / WRITERS, (writer + 1) * PARTITIONS / WRITERS);
            long delay = random.nextLong(spread.toNanos() + 1);
            writers.add(() -> {
                TimeUnit.NANOSECONDS.sleep(delay);
                Distance distance = new Distance();
                long start = System.nanoTime();
                commit(open(store.through(distance)), own);
                return new Cost(distance.commitAttempts, distance.attempts, (System.nanoTime() - start) / 1e9);
            });
        }
        List<Cost> costs = new ArrayList<>();
        ExecutorService threads = Executors.newFixedThreadPool(WRITERS);
        try {
            for (Future<Cost> cost : threads.invokeAll(writers)) {
                costs.add(cost.get());
            }
        } finally {
            threads.shutdown();
        }
        TableState state = table.state().orElseThrow();
        require(
                state.sources().values().stream().allMatch(progress -> progress.nextOffset() == 1),
                "A partition is not committed");
        require(state.isFullyVisible() && table.snapshot("").files().size() == WRITERS, "A file is not published");
        System.out.printf(
                Locale.ROOT,
                "%d writers within %d s: all committed; attempts a commit %.2f, most %d; with the entry that clears it %.2f; seconds %.1f, most %.1f; an entry has %,d bytes%n",
                WRITERS,
                spread.toSeconds(),
                costs.stream().mapToInt(Cost::commitAttempts).average().orElseThrow(),
                costs.stream().mapToInt(Cost::commitAttempts).max().orElseThrow(),
                costs.stream().mapToInt(Cost::attempts).average().orElseThrow(),
                costs.stream().mapToDouble(Cost::seconds).average().orElseThrow(),
                costs.stream().mapToDouble(Cost::seconds).max().orElseThrow(),
                store.list(LOG).get(0).bytes());
    }

    private record Cost(int commitAttempts, int attempts, double seconds) {}

    /** Puts one writer as far from the store as S3 is, and counts its tries at an entry. */
    private static final class Distance implements MemoryStore.Interceptor {
        private int attempts;
        private int commitAttempts;

        @Override
        public <T> T around(String operation, String path, Supplier<T> call) {
            T answer = Latency.around(LATENCY, call);
            if (operation.equals("create") && path.startsWith(LOG)) {
                attempts++;
                if (commitAttempts == 0 && answer.equals(true)) {
                    commitAttempts = attempts;
                }
            }
            return answer;
        }
    }

    private static Table create(Store store, int partitions) {
        Table table = open(store);
        table.create(new Layout("json", "", "UTC"));
        long now = System.currentTimeMillis();
        Map<SourcePartition, Progress> sources = new HashMap<>();
        partitions(0, partitions)
                .forEach(source -> sources.put(source, new Progress(0, OWNER, now, now, now, Progress.NONE)));
        table.update(state -> Update.ofSources(sources));
        return table;
    }

    private static long commit(Table table, List<SourcePartition> partitions) throws IOException {
        long now = System.currentTimeMillis();
        Map<SourcePartition, OffsetRange> ranges = new HashMap<>();
        partitions.forEach(source -> ranges.put(source, new OffsetRange(0, 0, 1, now, now, now)));
        try (Staging staging = table.stage(PartitionValues.NONE, UUID.randomUUID() + ".json")) {
            staging.out().write("{}\n".repeat(ranges.size()).getBytes(UTF_8));
            Commit.Outcome outcome = table.commit(
                            CommitRequest.append(OWNER, ranges, List.of(staging.finish(ranges.size(), List.of()))))
                    .attempt();
            if (!(outcome instanceof Commit.Landed landed)) {
                throw new IllegalStateException("A commit was lost: " + outcome);
            }
            PendingCommits.of(table).publish(pending -> pending.version() == landed.version());
            return landed.version();
        }
    }

    private static Table open(Store store) {
        return Tables.format("directory")
                .open(TableLocation.of(store), Map.of(), TableContext.system("benchmark", Runnable::run));
    }

    private static List<SourcePartition> partitions(int from, int to) {
        return IntStream.range(from, to)
                .mapToObj(number -> new SourcePartition("", "events", number))
                .toList();
    }
}
