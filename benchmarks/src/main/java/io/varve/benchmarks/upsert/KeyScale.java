package io.varve.benchmarks.upsert;

import java.util.ArrayList;
import java.util.List;

/** The part that lands the same number of updates in tables of several sizes, in the same heap. */
public final class KeyScale {
    /** Enough for a key in each shard, whose index must then be built. */
    private static final int FIRST_UPDATES = 1_000;

    private record Size(int keys, Cost cost, double rebuildSeconds, long indexBytes, long tableBytes) {}

    private KeyScale() {}

    /** The tables start with as many deleted rows as a long stream leaves, so that they need compaction at once. */
    public static void run(Bench bench, List<Integer> keyCounts, int updates) {
        List<Size> sizes = new ArrayList<>();
        for (int keys : keyCounts) {
            bench.attempt(keys + " keys", () -> measure(bench, keys, updates)).ifPresent(sizes::add);
        }
        Bench.heading(
                updates + " updates in a heap of " + Sink.HEAP + ":",
                "Keys",
                "CPU µs a change",
                "÷ the first",
                "Peak heap, MiB",
                "Bytes written a change",
                "Table at the start, MiB",
                "Index on disk, MiB",
                "Cold rebuild, s");
        for (Size size : sizes) {
            Bench.row(
                    "%d | %.2f | %.2f | %d | %d | %d | %d | %.1f",
                    size.keys(),
                    size.cost().microsAChange(),
                    size.cost().microsAChange() / sizes.get(0).cost().microsAChange(),
                    size.cost().peakHeapBytes() >> 20,
                    size.cost().bytesAChange(),
                    size.tableBytes() >> 20,
                    size.indexBytes() >> 20,
                    size.rebuildSeconds());
        }
    }

    private static Size measure(Bench bench, int keys, int updates) {
        String table = "keys" + keys;
        try (ChangeTopic topic = new ChangeTopic(bench.testbed(), table, keys);
                Sink sink = new Sink(bench, topic, table, "upsert")) {
            TableLoader.load(bench.lake(), table, topic.orders(), TableLoader.Age.STEADY);
            long tableBytes = bench.lake().bytes(table);
            topic.fill(FIRST_UPDATES);
            Bench.say("Building the index of " + table);
            double rebuild = sink.catchUp();
            topic.fill(updates / 10);
            sink.landBacklog();
            topic.fill(updates);
            Size size = new Size(keys, sink.landBacklog(), rebuild, sink.diskBytes(), tableBytes);
            Bench.say(size.toString());
            bench.check(table, topic.orders());
            return size;
        } finally {
            bench.lake().drop(table);
        }
    }
}
