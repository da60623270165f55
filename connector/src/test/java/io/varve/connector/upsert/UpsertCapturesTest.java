package io.varve.connector.upsert;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.smt.UnwrapDebezium;
import io.varve.testkit.CapturedRecords;
import io.varve.testkit.Captures;
import io.varve.testkit.FinalState;
import io.varve.testkit.MongoDocuments;
import io.varve.upsert.batch.DoubtfulRows;
import io.varve.upsert.batch.SnapshotProgress;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Real change events go through the transform and the sink, and the table must hold what the database held. */
class UpsertCapturesTest {
    private static final boolean FULL = Boolean.parseBoolean(System.getenv("VARVE_FULL"));

    /** No fold by the Kafka key gives these. */
    private static final Set<String> WRONG_KEYS = Set.of("pg-pk-deferrable", "pg-replica-identity-index");

    /** The scenarios about order and change, as opposed to those about types. */
    private static final String OF_ORDER = "pg-(toast-pk-change|no-key|truncate|alter-add-widen|redelivery-stateful"
            + "|resnapshot)|mongo-partial-updates";

    @TempDir
    Path folder;

    /** The formats take turns with one partition and with three, unless the run is a full one. */
    static Stream<Arguments> runs() {
        List<Arguments> runs = new ArrayList<>();
        List<String> formats = UpsertLake.formats();
        String chosen = System.getProperty("scenarios", FULL ? ".*" : OF_ORDER);
        int turn = 0;
        for (String scenario : Captures.allScenarios()) {
            if (!WRONG_KEYS.contains(scenario) && scenario.matches(chosen)) {
                turn++;
                for (int i = 0; i < formats.size(); i++) {
                    boolean both = FULL && scenario.matches(OF_ORDER);
                    int partitions = (turn + i) % 2 == 0 ? 1 : 3;
                    runs.add(Arguments.of(scenario, formats.get(i), partitions));
                    if (both) {
                        runs.add(Arguments.of(scenario, formats.get(i), 4 - partitions));
                    }
                }
            }
        }
        return runs.stream();
    }

    @ParameterizedTest
    @MethodSource("runs")
    void theTableEqualsTheDatabase(String scenario, String format, int partitions) throws IOException {
        UpsertLake lake = new UpsertLake(folder, format, "on.schema.conflict", "new-column");
        lake.config().put("iceberg.format.version", scenario.length() % 2 == 0 ? "2" : "3");

        land(lake, scenario, partitions, Map.of());

        assertThat(faults(lake, scenario)).isEmpty();
        // One MongoDB document has a field named a.b, which a patch cannot tell from a path.
        assertThat(Captures.finalState(scenario).keySet())
                .flatMap(table -> lake
                        .table(table)
                        .state()
                        .flatMap(state -> SnapshotProgress.problem(
                                        state, Instant.now().plus(Duration.ofDays(1)))
                                .or(() -> DoubtfulRows.problem(state)))
                        .stream()
                        .toList())
                .hasSize(scenario.equals("mongo-partial-updates") ? 1 : 0);
    }

    @Test
    void debeziumsOwnRowsAndTombstonesGiveTheSame() throws IOException {
        for (String mode : List.of("tombstone", "rewrite-with-tombstone")) {
            UpsertLake lake = new UpsertLake(folder.resolve(mode), "delta");

            land(lake, "pg-pk-change", 3, Map.of("delete.tombstone.handling.mode", mode, "add.fields", "op,table"));

            assertThat(faults(lake, "pg-pk-change")).isEmpty();
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"pg-toast", "pg-toast-rare-types"})
    void debeziumsOwnRowsKeepLargeValuesOfEveryType(String scenario) throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");

        land(lake, scenario, 1, Map.of("delete.tombstone.handling.mode", "rewrite"));

        assertThat(faults(lake, scenario)).isEmpty();
    }

    @Test
    void upsertKeyNamesTheReplicaIdentity() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta", "upsert.key", " CODE ");

        land(lake, "pg-replica-identity-index", 1, Map.of());

        assertThat(faults(lake, "pg-replica-identity-index")).isEmpty();
    }

    /** Three tasks in turn get a stretch of the events each. */
    private static void land(UpsertLake lake, String scenario, int partitions, Map<String, String> transform) {
        List<SinkRecord> records = new ArrayList<>();
        Map<String, Long> ends = new HashMap<>();
        Set<String> tables = Captures.finalState(scenario).keySet();
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(transform);
            for (SinkRecord event : CapturedRecords.typed(scenario)) {
                String table = event.topic().substring(event.topic().lastIndexOf('.') + 1);
                SinkRecord row = tables.contains(table) ? unwrap.apply(event) : null;
                if (row != null) {
                    int partition = row.key() instanceof Struct key ? Math.floorMod(hash(key), partitions) : 0;
                    records.add(new SinkRecord(
                            table,
                            partition,
                            row.keySchema(),
                            row.key(),
                            row.valueSchema(),
                            row.value(),
                            ends.merge(table + "-" + partition, 1L, Long::sum) - 1,
                            row.timestamp(),
                            row.timestampType(),
                            row.headers()));
                }
            }
        }
        int[] cuts = new Random(scenario.hashCode() + partitions)
                .ints(2, 0, records.size())
                .sorted()
                .toArray();
        lake.write(records.subList(0, cuts[0]));
        lake.write(records.subList(cuts[0], cuts[1]));
        lake.write(records.subList(cuts[1], records.size()));
    }

    /** By the first field's text, which stays the same when its type widens. */
    private static int hash(Struct key) {
        Object first = key.get(key.schema().fields().get(0));
        return first instanceof byte[] ? 0 : Objects.toString(first).hashCode();
    }

    private static List<String> faults(UpsertLake lake, String scenario) throws IOException {
        List<String> faults = new ArrayList<>();
        for (Map.Entry<String, List<String>> table :
                Captures.finalState(scenario).entrySet()) {
            List<Map<String, Object>> rows = lake.rows(table.getKey());
            if (scenario.startsWith("mongo-")) {
                // A patch sends a 64-bit integer as a plain number, so a small one comes out with 32 bits.
                faults.addAll(MongoDocuments.differences(
                        table.getValue().stream()
                                .map(text -> text.replace("\"cents\": {\"$numberLong\"", "\"cents\": {\"$numberInt\""))
                                .toList(),
                        rows.stream().map(row -> (String) row.get("document")).toList()));
            } else {
                rows.stream()
                        .flatMap(row -> row.keySet().stream())
                        .filter(column -> column.startsWith("__") && !scenario.equals("pg-odd-names"))
                        .forEach(column -> faults.add(table.getKey() + " has a column too many: " + column));
                faults.addAll(FinalState.takeFrom(rows, scenario, table.getKey()));
                rows.forEach(row -> faults.add(table.getKey() + " has a row too many: " + row));
            }
        }
        return faults;
    }
}
