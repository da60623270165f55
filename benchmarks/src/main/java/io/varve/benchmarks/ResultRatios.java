package io.varve.benchmarks;

import static io.varve.benchmarks.Contender.CONFLUENT;
import static io.varve.benchmarks.Contender.FLOOR;
import static io.varve.benchmarks.Contender.ICEBERG;
import static io.varve.benchmarks.Contender.VARVE;
import static io.varve.benchmarks.Contender.VARVE_ICEBERG;
import static io.varve.benchmarks.Contender.VARVE_KAFKA;

import java.util.List;
import java.util.Locale;
import java.util.Map;

/** Each of Varve's paths against the sinks that it can be compared with, as a Markdown table. */
final class ResultRatios {
    private ResultRatios() {}

    static String of(Map<String, List<Series>> workloads) {
        StringBuilder text = new StringBuilder("| Workload | Sink | Against | Ratio of CPU |\n");
        text.append("|---|---|---|--:|\n");
        workloads.forEach((workload, all) -> {
            for (Series ours : all) {
                all.stream()
                        .filter(other -> comparable(ours.sink(), other.sink()))
                        .forEach(other -> text.append(row(workload, ours, other)));
            }
        });
        return text.toString();
    }

    private static boolean comparable(String sink, String other) {
        if (!Contender.isVarve(sink)) {
            return false;
        }
        return switch (other) {
            case FLOOR, CONFLUENT -> true;
            case ICEBERG -> sink.equals(VARVE_ICEBERG);
            case VARVE_KAFKA -> sink.equals(VARVE);
            default -> sink.equals(VARVE) && !Contender.isVarve(other);
        };
    }

    private static String row(String workload, Series ours, Series other) {
        double ratio = ours.cost() / other.cost();
        return String.format(Locale.ROOT, "| %s | %s | %s | %.2f |%n", workload, ours.sink(), other.sink(), ratio);
    }
}
