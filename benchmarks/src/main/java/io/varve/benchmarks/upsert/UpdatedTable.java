package io.varve.benchmarks.upsert;

import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;

/** The parts that share one loaded table and one stream of updates: CPU, scan and latency. */
public final class UpdatedTable implements AutoCloseable {
    private static final String TABLE = "upserted";
    private static final String FRESH_COPY = "fresh";
    private static final String VARVE = "Varve, upsert";
    private static final int SCANS = 3;

    /** Twice as many as one of Varve's batches holds. A merge reads every key of the table, so more favour Spark. */
    private static final int MOST_CHANGES_A_MERGE = 200_000;

    /** What Varve's upserts are compared with. */
    public enum Rival {
        APPEND,
        FLINK,
        MERGE
    }

    private final Bench bench;
    private final ChangeTopic topic;
    private final Sink sink;
    private boolean flinkIsCurrent;

    public UpdatedTable(Bench bench, int keys) {
        this.bench = bench;
        topic = new ChangeTopic(bench.testbed(), "orders", keys);
        TableLoader.load(bench.lake(), TABLE, topic.orders(), TableLoader.Age.FRESH);
        sink = new Sink(bench, topic, TABLE, "upsert");
    }

    /** Has each contender land the updates as a backlog, and reports its CPU. The first two fifths warm it up. */
    public void update(int updates, Set<Rival> rivals) {
        Map<String, Supplier<Cost>> contenders = new LinkedHashMap<>(Map.of(VARVE, sink::landBacklog));
        List<Runnable> endings = new ArrayList<>();
        Map<String, Cost> costs = new LinkedHashMap<>();
        try {
            if (rivals.contains(Rival.APPEND)) {
                Sink append = new Sink(bench, topic, "appended", "append");
                endings.add(append::close);
                contenders.put("Varve, append", () -> appendBacklog(append));
            }
            Optional<FlinkSink> flink = rivals.contains(Rival.FLINK)
                    ? bench.attempt("Loading Flink's table", () -> new FlinkSink(bench, topic, TABLE))
                    : Optional.empty();
            flink.ifPresent(job -> endings.add(job::close));
            flink.ifPresent(job -> contenders.put("Flink, upsert", job::landBacklog));
            int batch = Math.min(MOST_CHANGES_A_MERGE, updates / 30);
            Optional<Cost> merge = rivals.contains(Rival.MERGE)
                    ? bench.attempt("Spark's MERGE", () -> SparkMerge.measure(bench, topic, batch))
                    : Optional.empty();
            // The JIT compiler starts afresh on much of a contender's code when its first job ends.
            land(updates / 5, contenders);
            land(updates / 5 * 2, contenders);
            costs.putAll(land(updates, contenders));
            merge.ifPresent(cost -> costs.put("Spark, MERGE of " + batch + " changes", cost));
            flinkIsCurrent = costs.containsKey("Flink, upsert");
        } finally {
            endings.forEach(Runnable::run);
        }
        Cost own = Optional.ofNullable(costs.get(VARVE)).orElseThrow();
        bench.check(TABLE, topic.orders());
        Bench.heading(
                "CPU for " + updates + " updates of " + topic.orders().keys() + " rows:",
                "Contender",
                "CPU µs a change",
                "Varve's upsert ÷ this",
                "Bytes written a change");
        costs.forEach((name, cost) -> Bench.row(
                "%s | %.2f | %.2f | %d",
                name, cost.microsAChange(), own.microsAChange() / cost.microsAChange(), cost.bytesAChange()));
    }

    /** Fills the topic up to so many updates, and lets the contenders land them in turn. One that fails drops out. */
    private Map<String, Cost> land(int updates, Map<String, Supplier<Cost>> contenders) {
        Bench.say("Filling the topic to " + updates + " updates");
        topic.fill(updates - topic.orders().updates());
        Map<String, Cost> costs = new LinkedHashMap<>();
        contenders.forEach((name, contender) -> bench.attempt(name, contender).ifPresent(cost -> {
            Bench.say(name + ": " + cost);
            costs.put(name, cost);
        }));
        contenders.keySet().retainAll(costs.keySet());
        return costs;
    }

    private Cost appendBacklog(Sink append) {
        Cost cost = append.landBacklog();
        long updates = topic.orders().updates();
        Bench.requireEqual(
                append.table(),
                updates + "," + updates * (updates + 1) / 2,
                bench.spark()
                        .ask("SELECT count(*), sum(revision) FROM "
                                + bench.lake().sqlName(append.table())));
        return cost;
    }

    /** Reports Spark's best time to scan the table, a fresh copy of it, and Flink's table if that ends in time. */
    public void scan(Duration limit) {
        TableLoader.load(bench.lake(), FRESH_COPY, topic.orders(), TableLoader.Age.FRESH);
        String expected = topic.orders().expectedScan();
        double fresh = Double.MAX_VALUE;
        double updated = Double.MAX_VALUE;
        for (int i = 0; i < SCANS; i++) {
            fresh = Math.min(fresh, seconds(bench.lake().sqlName(FRESH_COPY), expected, limit));
            updated = Math.min(updated, seconds(bench.lake().sqlName(TABLE), expected, limit));
        }
        bench.lake().drop(FRESH_COPY);
        Bench.heading(
                "A full scan by Spark after " + topic.orders().updates() + " updates:",
                "Table",
                "Seconds",
                "÷ the fresh copy");
        scanRow("A fresh copy", fresh, fresh, limit);
        scanRow("Varve's", updated, fresh, limit);
        if (flinkIsCurrent) {
            try {
                scanRow("Flink's", seconds(FlinkSink.SQL_NAME, expected, limit), fresh, limit);
            } catch (RuntimeException e) {
                // A reader must hold all equality deletes in its heap.
                if (!String.valueOf(e.getMessage()).contains("OutOfMemoryError")) {
                    throw e;
                }
                Bench.row("Flink's | Spark ran out of its heap of %s | ", Bench.SPARK_HEAP);
            }
        }
    }

    /** Infinite past the limit. */
    private double seconds(String table, String expected, Duration limit) {
        Peer spark = bench.spark();
        spark.ask("SELECT 1");
        long start = System.nanoTime();
        Optional<String> sums = spark.ask(Orders.scan(table), limit);
        sums.ifPresent(actual -> Bench.requireEqual(table, expected, actual));
        return sums.isEmpty() ? Double.POSITIVE_INFINITY : (System.nanoTime() - start) / 1e9;
    }

    private static void scanRow(String table, double seconds, double fresh, Duration limit) {
        if (seconds > limit.toSeconds()) {
            Bench.row("%s | over %d | over %.1f", table, limit.toSeconds(), limit.toSeconds() / fresh);
        } else {
            Bench.row("%s | %.2f | %.2f", table, seconds, seconds / fresh);
        }
    }

    /** Reports the time from produce to readable, at a steady rate of changes. */
    public void latency(int changesASecond, Duration duration) {
        flinkIsCurrent = false;
        topic.fill(changesASecond);
        sink.catchUp();
        PacedUpdates paced = new PacedUpdates(bench.testbed(), topic, sink.table(), changesASecond);
        Cost cost = sink.measure(() -> {
            topic.fill(1);
            sink.awaitEnd();
            paced.run(duration);
        });
        bench.check(TABLE, topic.orders());
        Bench.heading(
                "Seconds from produce to readable, at " + changesASecond + " changes a second for "
                        + duration.toSeconds() + " s:",
                "Median",
                "99th percentile",
                "Longest",
                "CPU µs a change",
                "Bytes written a change");
        Bench.row(
                "%.1f | %.1f | %.1f | %.1f | %d",
                paced.seconds(0.5), paced.seconds(0.99), paced.seconds(1), cost.microsAChange(), cost.bytesAChange());
    }

    @Override
    public void close() {
        sink.close();
        topic.close();
        List.of(TABLE, "appended", FlinkSink.TABLE).forEach(bench.lake()::drop);
    }
}
