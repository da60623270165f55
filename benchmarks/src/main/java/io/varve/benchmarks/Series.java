package io.varve.benchmarks;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/** The rounds of one sink under the same conditions. */
record Series(List<Result> rounds) {

    /** By workload, all in order of first appearance. */
    static Map<String, List<Series>> group(List<Result> results) {
        Map<List<Object>, List<Result>> same = new LinkedHashMap<>();
        for (Result result : results) {
            List<Object> key = List.of(result.workload(), result.sink(), result.heap(), result.records());
            same.computeIfAbsent(key, unused -> new ArrayList<>()).add(result);
        }
        Map<String, List<Series>> workloads = new LinkedHashMap<>();
        for (List<Result> rounds : same.values()) {
            workloads
                    .computeIfAbsent(rounds.get(0).workload(), unused -> new ArrayList<>())
                    .add(new Series(rounds));
        }
        return workloads;
    }

    Result first() {
        return rounds.get(0);
    }

    String sink() {
        return first().sink();
    }

    double median(ToDoubleFunction<Result> figure) {
        double[] values = rounds.stream().mapToDouble(figure).sorted().toArray();
        return (values[(values.length - 1) / 2] + values[values.length / 2]) / 2;
    }

    double cost() {
        return median(Result::cost);
    }

    double leastCost() {
        return rounds.stream().mapToDouble(Result::cost).min().orElseThrow();
    }

    double mostCost() {
        return rounds.stream().mapToDouble(Result::cost).max().orElseThrow();
    }
}
