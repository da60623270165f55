package io.varve.benchmarks;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** The figures of a run, and their ratios, as Markdown. */
final class ResultTables {
    private ResultTables() {}

    static String of(Map<String, List<Series>> workloads) {
        StringBuilder text = new StringBuilder("""
                | Workload | Sink | Rounds × records | CPU s a million (least to most) | Of which GC | JIT, apart \
                | Records a second | Cores busy: worker, machine | Bytes allocated a record | Peak heap, MiB (limit) \
                | Bytes written a record | Files | Requests |
                |---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|
                """);
        workloads.values().forEach(all -> all.forEach(series -> text.append(figures(series))));
        return text + "\n" + ResultRatios.of(workloads);
    }

    private static String figures(Series series) {
        return format(
                "| %s | %s | %d × %,d | **%.2f** (%.2f to %.2f) | %.2f | %.2f | %,.0f,000 | %.1f, %.1f | %,.0f | %,.0f (%s)"
                        + " | %.1f | %,.0f | %,.0f |%n",
                series.first().workload(),
                series.sink(),
                series.rounds().size(),
                series.first().records(),
                series.cost(),
                series.leastCost(),
                series.mostCost(),
                series.median(round -> round.forAMillion(round.gcSeconds())),
                series.median(round -> round.forAMillion(round.jitSeconds())),
                series.median(round -> round.records() / round.seconds() / 1000),
                series.median(round -> (round.cpuSeconds() + round.jitSeconds()) / round.seconds()),
                series.median(round -> round.machineCpuSeconds() / round.seconds()),
                series.median(round -> (double) round.allocatedBytes() / round.records()),
                series.median(round -> round.peakHeapBytes() / 1048576.0),
                series.first().heap(),
                series.median(round -> (double) round.bytesWritten() / round.records()),
                series.median(round -> (double) round.files()),
                series.median(round -> (double) round.requests()));
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
    private static String format(String pattern, Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }
}
