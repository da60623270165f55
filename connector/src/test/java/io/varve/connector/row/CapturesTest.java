package io.varve.connector.row;

import static org.assertj.core.api.Assertions.assertThat;

import io.varve.connector.RunningTask;
import io.varve.smt.UnwrapDebezium;
import io.varve.testkit.CapturedRecords;
import io.varve.testkit.Captures;
import io.varve.testkit.DuckDb;
import io.varve.testkit.FileRows;
import io.varve.testkit.FinalState;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.apache.kafka.connect.data.Field;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Real change events go through the transform and the sink, and the files must hold what the database held. */
class CapturesTest {
    /** A fold by key cannot give these tables, so their rows need only be among the changes. */
    private static final Set<String> NO_FOLD = Set.of("pg-pk-deferrable", "pg-replica-identity-index");

    private static final DuckDb DUCK = new DuckDb();
    private static final AvroTrip AVRO = new AvroTrip();

    @TempDir
    Path lake;

    @AfterAll
    static void stop() {
        DUCK.close();
        AVRO.close();
    }

    static List<String> scenarios() {
        return Captures.scenarios();
    }

    @ParameterizedTest
    @MethodSource("scenarios")
    void filesHoldTheDatabasesLastRows(String scenario) throws IOException {
        List<SinkRecord> json = CapturedRecords.typed(scenario);
        List<SinkRecord> avro = json.stream()
                .map(record -> AVRO.send(scenario + record.topic(), record))
                .toList();
        List<String> faults = new ArrayList<>();
        check(scenario, json, lake.resolve("json-avro"), "avro", faults);
        check(scenario, avro, lake.resolve("avro-parquet"), "parquet", faults);
        // That converter refuses names that Avro forbids.
        if (!scenario.equals("pg-odd-names")) {
            List<SinkRecord> peer = json.stream()
                    .map(record -> AVRO.throughPeer(scenario + record.topic(), record))
                    .toList();
            check(scenario, peer, lake.resolve("peer-avro"), "avro", faults);
        }
        if (Boolean.parseBoolean(System.getenv("VARVE_FULL"))) {
            check(scenario, json, lake.resolve("json-parquet"), "parquet", faults);
            check(scenario, avro, lake.resolve("avro-avro"), "avro", faults);
        }
        assertThat(faults).isEmpty();
    }

    @Test
    void columnsHaveTheDatabasesTypes() {
        assertThat(types("pg-types-numeric", "numbers", "portable"))
                .contains("i2 SMALLINT", "i8 BIGINT", "f4 FLOAT", "n10_2 DECIMAL(10,2)", "n38_10 DECIMAL(38,10)")
                .contains("n50_5 VARCHAR", "n_free VARCHAR", "cash DECIMAL(38,2)")
                .contains("__deleted BOOLEAN", "__source_ts TIMESTAMP WITH TIME ZONE", "__unchanged VARCHAR[]");
        assertThat(types("pg-types-odd-scales", "odd_scales", "portable"))
                .contains("n5_neg2 DECIMAL(7,0)", "n3_5 DECIMAL(5,5)");
        assertThat(types("pg-time-nanoseconds", "moments", "native")).contains("d DATE", "ts6 TIMESTAMP_NS");
        assertThat(types("pg-time-isostring", "moments", "native"))
                .contains("d DATE", "t6 TIME", "ts6 TIMESTAMP", "tz6 TIMESTAMP WITH TIME ZONE");
    }

    @Test
    void anUnscaledNumericBecomesADecimalOrIsRescuedWithAllItsDigits() {
        List<SinkRecord> events = CapturedRecords.typed("pg-types-numeric").stream()
                .map(record -> AVRO.send("declared" + record.topic(), record))
                .toList();
        var config = RunningTask.config(lake, "column.types", "n_free:decimal(38,5)", "on.schema.conflict", "rescue");
        assertThat(RunningTask.write(config, unwrap(events))).isEmpty();
        assertThat(DUCK.lines(
                        "SELECT DISTINCT n_free, __rescued FROM " + DuckDb.parquet(lake.resolve("srv.public.numbers"))))
                .containsExactlyInAnyOrder(
                        "3.14159|NULL",
                        "0.00000|NULL",
                        "100.50000|NULL",
                        "NULL|NULL",
                        "NULL|{\"n_free\":123456789012345678901234567890123456789012345.67890123456789}",
                        "NULL|{\"n_free\":-0.000000000000000000000000000000000000000001}");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "pg-types-temporal",
                "pg-time-connect",
                "pg-time-isostring",
                "pg-time-nanoseconds",
                "pg-time-structured"
            })
    void timesAreTheSameWithoutTheTransform(String scenario) {
        List<SinkRecord> events = CapturedRecords.typed(scenario);
        write(events, lake.resolve("whole"), "parquet", "portable");
        write(unwrap(events), lake.resolve("flat"), "parquet", "portable");
        String whole = "(SELECT after.* FROM " + DuckDb.parquet(lake.resolve("whole/srv.public.moments")) + ")";
        String flat = "(SELECT COLUMNS('^[^_]') FROM " + DuckDb.parquet(lake.resolve("flat/srv.public.moments")) + ")";

        assertThat(DUCK.lines("FROM " + whole + " ORDER BY id"))
                .isNotEmpty()
                .isEqualTo(DUCK.lines("FROM " + flat + " ORDER BY id"));
        String zoneless = scenario.equals("pg-time-connect") ? "TIMESTAMP WITH TIME ZONE" : "TIMESTAMP";
        assertThat(DUCK.lines("SELECT DISTINCT typeof(d), typeof(ts3), typeof(ts6), typeof(tz6) FROM " + whole))
                .containsExactly(String.join("|", "DATE", zoneless, zoneless, "TIMESTAMP WITH TIME ZONE"));
    }

    @Test
    void everyScenarioLandsWithoutTheTransformAndWithoutSchemas() {
        List<SinkRecord> envelopes = new ArrayList<>();
        List<SinkRecord> schemaless = new ArrayList<>();
        for (String scenario : scenarios()) {
            CapturedRecords.typed(scenario).forEach(record -> envelopes.add(inTopicOf(scenario, record)));
            unwrap(CapturedRecords.schemaless(scenario)).forEach(record -> schemaless.add(inTopicOf(scenario, record)));
        }
        write(envelopes, lake.resolve("envelopes"), "parquet", "portable");
        write(schemaless, lake.resolve("schemaless"), "parquet", "portable");
        assertThat(DUCK.lines("SELECT after.d, after.ts6, after.tz6 FROM "
                        + DuckDb.parquet(lake.resolve("envelopes/pg-time-structured.srv.public.extremes"))
                        + " WHERE after.id IN (1, 2, 8) ORDER BY after.ts6"))
                .containsExactly(
                        "-infinity|-infinity|-infinity",
                        "12345-06-07|12345-06-07 08:09:10|12345-06-07 08:09:10+00",
                        "infinity|infinity|infinity");
        assertThat(DUCK.lines("SELECT DISTINCT typeof(__source_ts), typeof(__unchanged) FROM "
                        + DuckDb.parquet(lake.resolve("schemaless/pg-basic.*"))))
                .containsExactly("TIMESTAMP WITH TIME ZONE|VARCHAR[]");
        String all = DuckDb.literal(lake + "/schemaless/*/*.parquet");
        assertThat(DUCK.number("SELECT sum(num_rows) FROM parquet_file_metadata(" + all + ")"))
                .isEqualTo(schemaless.size());
    }

    private static SinkRecord inTopicOf(String scenario, SinkRecord in) {
        return new SinkRecord(
                scenario + "." + in.topic(),
                0,
                in.keySchema(),
                in.key(),
                in.valueSchema(),
                in.value(),
                in.kafkaOffset());
    }

    private List<String> types(String scenario, String table, String types) {
        Path folder = lake.resolve(scenario);
        write(unwrap(CapturedRecords.typed(scenario)), folder, "parquet", types);
        return DUCK.rows("DESCRIBE FROM " + DuckDb.parquet(folder.resolve("srv.public." + table))).stream()
                .map(column -> column.get(0) + " " + column.get(1))
                .toList();
    }

    private static void check(String scenario, List<SinkRecord> events, Path folder, String format, List<String> faults)
            throws IOException {
        write(unwrap(events), folder, format, "portable");
        for (Map.Entry<String, List<String>> table :
                Captures.finalState(scenario).entrySet()) {
            String topic = (scenario.startsWith("pg") ? "srv.public." : "srv.app.") + table.getKey();
            Path files = folder.resolve(topic);
            List<Map<String, Object>> changes = !Files.exists(files)
                    ? List.of()
                    : format.equals("avro") ? FileRows.avro(files) : FileRows.parquet(DUCK, files);
            List<String> key = events.stream()
                    .filter(record -> record.topic().equals(topic) && record.key() != null)
                    .findFirst()
                    .map(record -> record.keySchema().fields().stream()
                            .map(Field::name)
                            .toList())
                    .orElse(List.of());
            boolean folds = !NO_FOLD.contains(scenario);
            List<Map<String, Object>> rows = new ArrayList<>(folds ? Fold.of(changes, key) : changes);
            rows.removeIf(row -> (Boolean) row.get("__deleted"));
            FinalState.takeFrom(rows, scenario, table.getKey())
                    .forEach(fault -> faults.add(folder.getFileName() + " " + fault));
            if (folds && !rows.isEmpty()) {
                faults.add(folder.getFileName() + " " + topic + " has rows too many: " + rows);
            }
        }
    }

    private static List<SinkRecord> unwrap(List<SinkRecord> events) {
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of());
            return events.stream().map(unwrap::apply).filter(Objects::nonNull).toList();
        }
    }

    private static void write(List<SinkRecord> records, Path folder, String format, String types) {
        Map<String, String> config = RunningTask.config(folder, "file.format", format, "file.types", types);
        config.putAll(Map.of("partition.by", "", "on.schema.conflict", "new-column", "commit.interval.ms", "600000"));
        assertThat(RunningTask.write(config, records).stream()
                        .map(letter -> letter.cause().getMessage()))
                .isEmpty();
    }
}
