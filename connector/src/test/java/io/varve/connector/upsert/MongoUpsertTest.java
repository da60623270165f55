package io.varve.connector.upsert;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.varve.connector.RunningTask;
import io.varve.smt.UnwrapDebezium;
import io.varve.testkit.CapturedRecords;
import io.varve.upsert.batch.SnapshotWait;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.kafka.common.record.TimestampType;
import org.apache.kafka.connect.data.Schema;
import org.apache.kafka.connect.data.SchemaBuilder;
import org.apache.kafka.connect.data.Struct;
import org.apache.kafka.connect.sink.SinkRecord;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Upserts of MongoDB documents whose fields have columns of their own. */
class MongoUpsertTest {
    private static final Schema KEY =
            SchemaBuilder.struct().field("id", Schema.OPTIONAL_STRING_SCHEMA).build();

    private final long[] ends = new long[2];
    private String documentFormat = "json";
    private long time = 1_798_000_000_000L;

    @TempDir
    Path folder;

    @Test
    void partialUpdatesReachTheTypedColumns() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta", "table.name", "orders");
        List<SinkRecord> records;
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of("document.format", "columns"));
            records = CapturedRecords.typed("mongo-partial-updates").stream()
                    .map(unwrap::apply)
                    .filter(Objects::nonNull)
                    .toList();
        }

        lake.write(records.subList(0, 5));
        lake.write(records.subList(5, records.size()));

        Map<Object, Map<String, Object>> rows =
                lake.rows("orders").stream().collect(Collectors.toMap(row -> row.get("id"), row -> row));
        assertThat(rows).containsOnlyKeys("1", "2", "3", "4", "5");
        assertThat(rows.get("1"))
                .containsEntry("state", "paid")
                .containsEntry("coupon", null)
                .containsEntry("tags", Arrays.asList(null, "y", null, null, "far"));
        assertThat(rows.get("1").get("paidAt")).isNotNull();
        assertThat(rows.get("1").get("ship").toString()).contains("city=Northby", "floor=3", "lat=9.25", "door=null");
        assertThat(rows.get("1").get("gift").toString()).contains("colour=red");
        assertThat(rows.get("2").get("scans")).hasToString("[10, 20, 30]");
        assertThat(rows.get("3").get("ship").toString()).contains("depot=7", "city=null");
        assertThat(rows.get("4")).containsEntry("renamed", "name").containsEntry("old", null);
        assertThat(rows.get("5")).containsEntry("tags", List.of("first", "second"));
    }

    @Test
    void aPatchedFieldDoesNotTakeTheColumnOfOneInAnotherLetterCase() throws IOException {
        documentFormat = "columns";
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(List.of(event(0, "r", 1, "{\"name\": \"keep\"}"), event(0, "r", 2, "{}")));

        lake.write(List.of(event(0, "u", 1, "{\"Name\": \"other\"}"), event(0, "u", 2, "{\"Name\": \"only\"}")));

        assertThat(lake.rows("items"))
                .extracting(row -> row.get("name") + " " + row.get("__document"))
                .containsExactlyInAnyOrder(
                        "keep {\"name\": \"keep\",\"Name\": \"other\"}", "only {\"Name\": \"only\"}");
    }

    @Test
    void aPatchThatDoesNotFitStopsTheTableUntilANewSnapshotHasReplacedItsRows() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(List.of(event(0, "r", 1, "{\"a\": 1}"), event(0, "r", 2, "{}"), event(1, "r", 3, "{\"a\": 1}")));
        List<SinkRecord> first = new ArrayList<>(List.of(event(0, "u", 1, "{\"a.b\": 2}"), event(0, "d", 2, null)));
        List<SinkRecord> second = new ArrayList<>(List.of(event(1, "u", 3, "{\"a.b\": 2}"), event(1, "d", 3, null)));

        assertThatThrownBy(() -> lake.write(first)).hasMessageContainingAll("offset 2 of partition 0", "--to-snapshot");
        SnapshotWait.start(lake.table("items"));
        first.add(event(0, "r", 1, "{\"a\": {\"b\": 2}}"));
        second.add(event(1, "c", 5, "{}"));
        lake.write(first);
        lake.write(second);

        assertThat(lake.rows("items"))
                .extracting(row -> row.get("id") + " " + row.get("document"))
                .containsExactlyInAnyOrder("1 {\"a\": {\"b\": 2}}", "5 {}");
    }

    @Test
    void aSnapshotFromBeforeAStopIsCommittedSoThatTheNextWaitLeadsPastIt() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        List<SinkRecord> records = List.of(event(0, "r", 1, "{\"a\": 1}"), event(0, "u", 1, "{\"a.b\": 2}"));
        assertThatThrownBy(() -> lake.write(records)).hasMessageContaining("--to-snapshot");

        SnapshotWait.start(lake.table("items"));
        lake.write(records);

        assertThat(lake.rows("items")).hasSize(1);
    }

    @Test
    void aBatchFromBeforeTheWaitDoesNotReachTheTableThatTheSnapshotHasEmptied() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");
        lake.write(List.of(event(0, "r", 1, "{}")));
        try (RunningTask slow = new RunningTask(lake.config())) {
            slow.put(List.of(event(1, "c", 3, "{}")));
            SnapshotWait.start(lake.table("items"));
            lake.write(List.of(event(0, "r", 1, "{}")));
            slow.commit();
        }

        assertThat(lake.rows("items")).extracting(row -> row.get("id")).containsExactly("1");
    }

    /** @param json the document, or the fields that an update sets */
    private SinkRecord event(int partition, String op, int id, String json) {
        time += 1_000;
        Map<String, Object> envelope = new HashMap<>(Map.of("op", op));
        envelope.put(
                "source", Map.of("connector", "mongodb", "ts_ms", time, "ord", 1L, "snapshot", "" + op.equals("r")));
        envelope.put("after", op.equals("u") ? null : json);
        envelope.put("updateDescription", op.equals("u") ? Map.of("updatedFields", json) : null);
        long offset = ends[partition]++;
        try (UnwrapDebezium<SinkRecord> unwrap = new UnwrapDebezium<>()) {
            unwrap.configure(Map.of("document.format", documentFormat));
            return unwrap.apply(new SinkRecord(
                    "items",
                    partition,
                    null,
                    Map.of("id", "" + id),
                    null,
                    envelope,
                    offset,
                    time,
                    TimestampType.CREATE_TIME));
        }
    }

    @Test
    void rowsOfDebeziumsOwnTransformAreKeyedByTheKafkaKey() throws IOException {
        UpsertLake lake = new UpsertLake(folder, "delta");

        lake.write(List.of(flattened(0, "a", 1), flattened(1, "b", 2)));
        lake.write(List.of(flattened(2, "b", null), flattened(3, "a", 3)));

        assertThat(lake.rows("items"))
                .singleElement()
                .satisfies(row ->
                        assertThat(row.get("_id") + "|" + row.get("count")).isEqualTo("a|3"));
    }

    /** As ExtractNewDocumentState gives it, with rewrite-with-id: each record has a schema of just its own fields. */
    private static SinkRecord flattened(long offset, String id, Integer count) {
        SchemaBuilder schema = SchemaBuilder.struct().name("shop.items").field("_id", Schema.OPTIONAL_STRING_SCHEMA);
        if (count != null) {
            schema.field("count", Schema.OPTIONAL_INT32_SCHEMA);
        }
        Struct row = new Struct(
                schema.field("__deleted", Schema.OPTIONAL_BOOLEAN_SCHEMA).build());
        row.put("_id", id).put("__deleted", count == null);
        if (count != null) {
            row.put("count", count);
        }
        return new SinkRecord("items", 0, KEY, new Struct(KEY).put("id", id), row.schema(), row, offset);
    }
}
