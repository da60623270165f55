package io.varve.benchmarks;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The figures of a run, and how they stand against the targets, as Markdown. */
final class ResultTables {
    private static final Map<String, Double> MOST_TIMES_FLOOR = Map.of("events", 2.5, "envelopes", 3.5);
    private static final double MOST_OF_ICEBERG = 0.5;

    private ResultTables() {}

    static String of(Map<String, List<Series>> workloads) {
        StringBuilder text = new StringBuilder("""
                | Workload | Sink | Rounds × records | CPU s a million (least to most) | Of which GC | JIT, apart \
                | Records a second | Cores busy: worker, machine | Bytes allocated a record | Peak heap, MiB (limit) \
                | Bytes written a record | Files | Requests |
                |---|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|
                """);
        workloads.values().forEach(all -> all.forEach(series -> text.append(figures(series))));
        text.append("""

                | Workload | Format | Varve's CPU to the floor's | Varve's CPU to Iceberg's |
                |---|---|--:|--:|
                """);
        workloads.forEach((workload, all) -> all.stream()
                .filter(series -> series.first().sink().equals(Contender.VARVE))
                .forEach(varve -> text.append(format(
                        "| %s | %s | %s | %s |%n",
                        workload,
                        varve.first().format(),
                        ratio(varve, all, Contender.FLOOR, MOST_TIMES_FLOOR.getOrDefault(workload, 0.0)),
                        ratio(varve, all, Contender.ICEBERG, MOST_OF_ICEBERG)))));
        return text.toString();
    }

    private static String figures(Series series) {
        return format(
                "| %s | %s | %d × %,d | **%.2f** (%.2f to %.2f) | %.2f | %.2f | %,.0f,000 | %.1f, %.1f | %,.0f | %,.0f (%s)"
                        + " | %.1f | %,.0f | %,.0f |%n",
                series.first().workload(),
                series.label(),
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

    /** A target of zero is none. */
    private static String ratio(Series varve, List<Series> all, String sink, double target) {
        Optional<Series> other = all.stream()
                .filter(series -> series.first().sink().equals(sink))
                .filter(series -> sink.equals(Contender.FLOOR)
                        || series.first().format().equals(varve.first().format()))
                .findFirst();
        if (other.isEmpty()) {
            return "not run";
        }
        double ratio = varve.cost() / other.get().cost();
        return target == 0
                ? format("%.2f", ratio)
                : format("%.2f (target %s: %s)", ratio, target, ratio <= target ? "met" : "**missed**");
    }

    @SuppressWarnings("AnnotateFormatMethod") // The annotation is not on the class path.
    private static String format(String pattern, Object... values) {
        return String.format(Locale.ROOT, pattern, values);
    }
}
