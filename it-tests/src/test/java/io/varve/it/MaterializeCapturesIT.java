package io.varve.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.embedded.Wait;
import io.varve.testkit.Captures;
import io.varve.testkit.DuckDb;
import io.varve.testkit.FileRows;
import io.varve.testkit.FinalState;
import io.varve.testkit.MongoDocuments;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.Future;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Every captured table goes through Kafka, the transform and the sink, and must come out as the database held it. */
@Full
class MaterializeCapturesIT {
    private static final int PARTITIONS = 3;
    private static final String JSON = "org.apache.kafka.connect.json.JsonConverter";

    /** No fold by the Kafka key gives these. */
    private static final Set<String> WRONG_KEYS = Set.of("pg-pk-deferrable", "pg-replica-identity-index");

    @TempDir
    Path folder;

    /** @param cut how many of its events are landed before the first run */
    private record Table(String scenario, String name, List<Captures.Event> events, int cut) {
        String topic() {
            return "captured." + scenario + "." + name;
        }
    }

    @Test
    void eachTableEqualsTheDatabaseAfterTwoRunsAndAfterOne() throws IOException {
        List<Table> tables = tables();
        List<Table> compatible = tables.stream()
                .filter(table -> table.scenario().matches("pg-basic|pg-pk-change|pg-redelivery"))
                .toList();
        Wait.result(Rig.broker()
                .admin()
                .createTopics(tables.stream()
                        .map(table -> new NewTopic(table.topic(), PARTITIONS, (short) 1))
                        .toList())
                .all());
        Map<TopicPartition, Long> ends = new HashMap<>();
        try (Sink sink = sink("captured", "${topic}", tables).start();
                Sink debeziums = sink("captured-compatible", "compatible/${topic}", compatible)
                        .set("transforms.unwrap.delete.tombstone.handling.mode", "rewrite")
                        .set("transforms.unwrap.add.fields", "op,table,source.ts_ms")
                        .start()) {
            send(tables, true, ends);
            sink.awaitAcknowledged(ends);
            materialize("lake", "in-two-runs");
            send(tables, false, ends);
            sink.awaitAcknowledged(ends);
            ends.keySet().removeIf(end -> compatible.stream().map(Table::topic).noneMatch(end.topic()::equals));
            debeziums.awaitAcknowledged(ends);
        }
        materialize("lake", "in-two-runs");
        materialize("lake", "in-one-run");
        Table byIndex = tables.stream()
                .filter(table -> table.name().equals("ident_index"))
                .findFirst()
                .orElseThrow();
        materialize("lake/" + byIndex.topic(), "by-index/" + byIndex.topic(), "--key", "code");

        List<String> faults = new ArrayList<>();
        try (DuckDb duck = new DuckDb()) {
            for (Table table : tables) {
                if (!WRONG_KEYS.contains(table.scenario())) {
                    check(duck, "in-two-runs", table, faults);
                    check(duck, "in-one-run", table, faults);
                }
            }
            for (Table table : compatible) {
                check(duck, "in-two-runs/compatible", table, faults);
            }
            check(duck, "by-index", byIndex, faults);
        }
        assertThat(faults).isEmpty();
    }

    private static List<Table> tables() {
        Random cuts = new Random(9);
        List<Table> tables = new ArrayList<>();
        for (String scenario : Captures.allScenarios()) {
            Map<String, List<Captures.Event>> byTable =
                    Captures.events(scenario).stream().collect(Collectors.groupingBy(Captures.Event::table));
            Captures.finalState(scenario).forEach((name, rows) -> {
                List<Captures.Event> events = byTable.getOrDefault(name, List.of());
                assertThat(events).as("events of %s in %s", name, scenario).isNotEmpty();
                tables.add(new Table(scenario, name, events, 1 + cuts.nextInt(events.size())));
            });
        }
        return tables;
    }

    private Sink sink(String name, String tableName, List<Table> tables) {
        Path lake = folder.resolve("lake");
        Sink sink = new Sink(
                        name,
                        new Topic(name, PARTITIONS, "", 0),
                        new LakeUnderTest(Map.of("lake.url", lake.toUri().toString()), lake::resolve))
                .set("topics", tables.stream().map(Table::topic).collect(Collectors.joining(",")))
                .set("table.name", tableName)
                .set("partition.by", "landed_on=date($timestamp)")
                .set("on.schema.conflict", "new-column")
                .set("transforms", "unwrap")
                .set("transforms.unwrap.type", "io.varve.smt.UnwrapDebezium");
        for (String converter : List.of("key.converter", "value.converter")) {
            sink.set(converter, JSON).set(converter + ".replace.null.with.default", "false");
        }
        return sink;
    }

    private static void send(List<Table> tables, boolean beforeCut, Map<TopicPartition, Long> ends) {
        List<Future<RecordMetadata>> sent = new ArrayList<>();
        try (Producer<byte[], byte[]> producer = Rig.broker().producer()) {
            for (Table table : tables) {
                boolean keyless = table.events().stream().allMatch(event -> event.key() == null);
                for (Captures.Event event : table.events()) {
                    if (beforeCut == (event.offset() < table.cut())) {
                        // Truncates go anywhere. Only in one partition can keyless events be known when sent again.
                        Integer partition =
                                event.key() != null ? null : keyless ? 0 : (int) event.offset() % PARTITIONS;
                        var record = new ProducerRecord<>(
                                table.topic(), partition, bytes(event.key()), bytes(event.value()));
                        event.headers()
                                .forEach((name, value) -> record.headers().add(name, bytes(value)));
                        sent.add(producer.send(record));
                    }
                }
            }
        }
        sent.stream()
                .map(Wait::result)
                .forEach(at -> ends.merge(new TopicPartition(at.topic(), at.partition()), at.offset() + 1, Math::max));
    }

    private static byte[] bytes(String json) {
        return json == null ? null : json.getBytes(UTF_8);
    }

    private void materialize(String... arguments) {
        List<String> command = new ArrayList<>(List.of("materialize"));
        command.addAll(List.of(arguments));
        Launcher.Run run =
                new Launcher(Built.ROOT.resolve("varve"), folder, Map.of()).run(command.toArray(String[]::new));
        assertThat(run.exitCode()).as("%s", run).isZero();
    }

    private void check(DuckDb duck, String lake, Table table, List<String> faults) throws IOException {
        String place = lake + " " + table.scenario() + " ";
        List<Map<String, Object>> rows =
                FileRows.parquet(duck, folder.resolve(lake).resolve(table.topic()));
        if (table.scenario().startsWith("mongo-")) {
            // A patch sends a 64-bit integer as a plain number, so a small one comes out with 32 bits.
            List<String> expected = Captures.finalState(table.scenario()).get(table.name()).stream()
                    .map(document -> document.replace("\"cents\": {\"$numberLong\"", "\"cents\": {\"$numberInt\""))
                    .toList();
            List<String> documents =
                    rows.stream().map(row -> (String) row.get("document")).toList();
            MongoDocuments.differences(expected, documents).forEach(fault -> faults.add(place + fault));
            assertThat(rows.get(0)).containsOnlyKeys("id", "document");
            return;
        }
        // Nothing tells that a column was dropped or renamed.
        if (!rows.isEmpty() && !table.topic().matches("captured\\.(pg-alter-drop-rename\\..*|mysql-types\\.parts)")) {
            String first =
                    Captures.finalState(table.scenario()).get(table.name()).get(0);
            List<String> columns = new ArrayList<>();
            new ObjectMapper().readTree(first).fieldNames().forEachRemaining(name -> columns.add(fold(name)));
            rows.get(0).keySet().stream()
                    .filter(name -> !columns.contains(fold(name)))
                    .forEach(name -> faults.add(place + table.name() + " has a column too many: " + name));
        }
        FinalState.takeFrom(rows, table.scenario(), table.name()).forEach(fault -> faults.add(place + fault));
        rows.forEach(row -> faults.add(place + table.name() + " has a row too many: " + row));
    }

    private static String fold(String column) {
        return column.toLowerCase(Locale.ROOT);
    }
}
