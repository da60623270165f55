package io.varve.benchmarks;

import static io.varve.benchmarks.Contender.CONFLUENT;
import static io.varve.benchmarks.Contender.FLOOR;
import static io.varve.benchmarks.Contender.ICEBERG;
import static io.varve.benchmarks.Contender.VARVE;
import static io.varve.benchmarks.Contender.VARVE_AVRO;
import static io.varve.benchmarks.Contender.VARVE_CONFLUENT;
import static io.varve.benchmarks.Contender.VARVE_ICEBERG;
import static io.varve.benchmarks.Contender.VARVE_KAFKA;
import static io.varve.benchmarks.Contender.VARVE_PLAIN;

import io.varve.benchmarks.harness.Encoding;
import io.varve.benchmarks.harness.Workload;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A workload of the worker benchmark, and the sinks that land it by default. A slower sink gets fewer records, so that
 * a round takes each of them a few seconds.
 *
 * @param commitRecords the most records in one commit
 * @param roundRecords by the name of a sink, how many records it lands in a round
 */
record Scenario(String name, Workload workload, long commitRecords, Map<String, Integer> roundRecords) {
    static final List<Scenario> ALL = List.of(
            new Scenario(
                    "events",
                    Workload.events(),
                    1_000_000,
                    Map.of(
                            FLOOR, 2_000_000,
                            VARVE, 2_000_000,
                            VARVE_AVRO, 1_000_000,
                            VARVE_ICEBERG, 1_000_000,
                            ICEBERG, 1_000_000,
                            VARVE_PLAIN, 500_000,
                            VARVE_CONFLUENT, 500_000,
                            CONFLUENT, 500_000)),
            new Scenario(
                    "envelopes",
                    Workload.envelopes(),
                    1_000_000,
                    Map.of(
                            FLOOR, 1_000_000,
                            VARVE, 1_000_000,
                            VARVE_ICEBERG, 1_000_000,
                            ICEBERG, 1_000_000,
                            VARVE_PLAIN, 300_000,
                            VARVE_CONFLUENT, 300_000,
                            CONFLUENT, 300_000)),
            new Scenario(
                    "json-events",
                    Workload.events().encodedAs(Encoding.JSON),
                    1_000_000,
                    Map.of(FLOOR, 1_000_000, VARVE, 1_000_000, VARVE_KAFKA, 1_000_000)),
            new Scenario(
                    "json-envelopes",
                    Workload.envelopes().encodedAs(Encoding.JSON_WITH_SCHEMA),
                    1_000_000,
                    Map.of(FLOOR, 200_000, VARVE, 200_000, VARVE_KAFKA, 60_000, CONFLUENT, 60_000)),
            // A million wide rows would reach Varve's commit.bytes.
            new Scenario("wide", Workload.wide(), 100_000, Map.of(FLOOR, 100_000, VARVE, 100_000)),
            new Scenario(
                    "directories", Workload.directories(1_000), 1_000_000, Map.of(FLOOR, 1_000_000, VARVE, 1_000_000)));

    static List<String> names() {
        return ALL.stream().map(Scenario::name).toList();
    }

    static Optional<Scenario> named(String name) {
        return ALL.stream().filter(scenario -> scenario.name().equals(name)).findFirst();
    }

    /** A sink that is not listed gets as many records as the slowest one that is. */
    long roundRecordsOf(String sink) {
        return roundRecords.getOrDefault(
                sink, roundRecords.values().stream().min(Integer::compare).orElseThrow());
    }
}
