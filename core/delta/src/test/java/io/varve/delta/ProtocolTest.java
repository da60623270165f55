package io.varve.delta;

import static io.varve.delta.Feeder.field;
import static io.varve.delta.Feeder.logical;
import static io.varve.delta.Feeder.schema;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.store.Stores;
import io.varve.table.CommitRequest;
import io.varve.table.RemovedFiles;
import io.varve.table.Snapshot;
import io.varve.table.Table;
import io.varve.table.TableLocation;
import io.varve.table.Tables;
import io.varve.table.file.DataFile;
import io.varve.testkit.DuckDb;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.avro.Schema;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Replays a log with none of Varve's code, and holds each version against the writer's rules in Delta's PROTOCOL.md. */
class ProtocolTest {
    private static final ObjectMapper JSON = new ObjectMapper();
    private static final Map<String, List<String>> REQUIRED = Map.of(
            "commitInfo", List.of(),
            "protocol", List.of("minReaderVersion", "minWriterVersion"),
            "metaData", List.of("id", "format", "schemaString", "partitionColumns", "configuration"),
            "txn", List.of("appId", "version"),
            "add", List.of("path", "partitionValues", "size", "modificationTime", "dataChange"),
            "remove", List.of("path", "dataChange", "partitionValues", "size"));
    private static final Map<String, String> FEATURE_OF = Map.of(
            "timestamp_ntz", "timestampNtz",
            "delta.columnMapping.id", "columnMapping",
            "delta.typeChanges", "typeWidening");

    @TempDir
    Path directory;

    @AutoClose
    private final DuckDb duckDb = new DuckDb();

    private final Set<String> live = new HashSet<>();
    private final Set<String> removed = new HashSet<>();
    private JsonNode protocol;
    private JsonNode metadata;

    @Test
    void everyVersionAndCheckpointKeepsTheRules() throws IOException {
        long last = writeHistory();
        KernelCheck.assertAgrees(Stores.open(directory.toString(), Map.of()));
        Path log = directory.resolve("_delta_log");
        for (long version = 0; version <= last; version++) {
            checkEntry(Files.readAllLines(log.resolve("%020d.json".formatted(version))));
            checkFeatures();
            if (version > 0) {
                checkCheckpoint(log.resolve("%020d.checkpoint.parquet".formatted(version)));
            }
        }

        assertThat(strings(protocol.path("readerFeatures"))).containsExactlyInAnyOrderElementsOf(FEATURE_OF.values());
        assertThat(removed).hasSize(3);
        JsonNode pointer = JSON.readTree(log.resolve("_last_checkpoint").toFile());
        assertThat(pointer.get("version").asLong()).isEqualTo(last);
        assertThat(pointer.get("size").asInt()).isEqualTo(3 + live.size() + removed.size());
    }

    private long writeHistory() {
        Map<String, String> settings = Map.of("delta.checkpoint.interval", "1", "delta.type.widening", "true");
        Table table = Tables.open(
                TableLocation.of(Stores.open(directory.toString(), settings)), "delta", settings, Feeder.SYSTEM);
        Feeder feeder = new Feeder(table, "dt=date($timestamp), kind=$header.kind");
        String day = "dt=2026-12-25/kind=a b%2Fc";
        Schema ids = schema(field("id", "int"), field("untyped", "['null',{'type':'array','items':'null'}]"));
        feeder.feed(day, ids, "{'id':1,'untyped':{'array':[null]}}");
        feeder.feed(
                day,
                schema(field("id", "long"), field("at", logical("long", "local-timestamp-micros"))),
                "{'id':2,'at':1}");
        feeder.feed(day, schema(field("first name", "string")), "{'first_name':'Ann'}");
        Snapshot before = table.snapshot("");
        table.commit(CommitRequest.replace(
                        new RemovedFiles(
                                before.state().version(),
                                before.files().stream().map(DataFile::path).toList()),
                        List.of(feeder.stage(day, ids, "{'id':1,'untyped':null}"))))
                .attempt();
        return feeder.feed("dt=__HIVE_DEFAULT_PARTITION__/kind=x", ids, "{'id':3,'untyped':null}")
                .version();
    }

    private void checkEntry(List<String> lines) throws IOException {
        List<String> identities = new ArrayList<>();
        for (String line : lines) {
            JsonNode action = JSON.readTree(line);
            assertThat(action.size()).isEqualTo(1);
            String kind = action.fieldNames().next();
            JsonNode body = action.get(kind);
            assertThat(REQUIRED.get(kind)).as(line).allMatch(body::hasNonNull);
            identities.add(body.path("path").asText(kind));
            switch (kind) {
                case "protocol" -> protocol = body;
                case "metaData" -> metadata = body;
                case "add" -> checkAdd(body);
                case "remove" -> {
                    assertThat(live.remove(body.get("path").asText())).isTrue();
                    removed.add(body.get("path").asText());
                }
                default -> assertThat(kind).isIn("commitInfo", "txn");
            }
        }
        assertThat(identities).doesNotHaveDuplicates().startsWith("commitInfo");
    }

    private void checkAdd(JsonNode add) throws IOException {
        assertThat(live.add(add.get("path").asText())).isTrue();
        Path file = directory.resolve(URI.create(add.get("path").asText()).getPath());
        assertThat(file).hasSize(add.get("size").asLong());
        assertThat(add.get("partitionValues").fieldNames())
                .toIterable()
                .containsExactlyElementsOf(strings(metadata.get("partitionColumns")));
        assertThat(add.get("partitionValues").get("dt").asText()).isIn("2026-12-25", "null");

        Map<String, JsonNode> ids = new HashMap<>();
        for (JsonNode field :
                JSON.readTree(metadata.get("schemaString").asText()).get("fields")) {
            JsonNode mapping = field.get("metadata");
            String name = mapping.path("delta.columnMapping.physicalName")
                    .asText(field.get("name").asText());
            ids.put(name, mapping.path("delta.columnMapping.id"));
        }
        for (String column : duckDb.lines("SELECT name, field_id FROM parquet_schema('" + file + "') OFFSET 1")) {
            String[] stored = column.split("\\|");
            assertThat(ids).containsKey(stored[0]);
            assertThat(ids.get(stored[0]).asText(stored[1])).isEqualTo(stored[1]);
        }
        JsonNode stats = JSON.readTree(add.get("stats").asText());
        assertThat(stats.get("numRecords").asLong()).isEqualTo(duckDb.number("SELECT count(*) FROM '" + file + "'"));
        assertThat(stats.get("nullCount").fieldNames()).toIterable().isSubsetOf(ids.keySet());
    }

    private void checkFeatures() throws IOException {
        List<String> readers = strings(protocol.path("readerFeatures"));
        assertThat(protocol.get("minWriterVersion").asInt()).isEqualTo(protocol.has("writerFeatures") ? 7 : 2);
        assertThat(protocol.get("minReaderVersion").asInt()).isEqualTo(protocol.has("readerFeatures") ? 3 : 1);
        assertThat(strings(protocol.path("writerFeatures"))).containsExactlyInAnyOrderElementsOf(readers);

        String schema = metadata.get("schemaString").asText();
        FEATURE_OF.forEach((use, feature) ->
                assertThat(readers.contains(feature)).as(feature).isEqualTo(schema.contains(use)));
        JsonNode properties = metadata.get("configuration");
        assertThat(properties).allMatch(JsonNode::isTextual);
        assertThat(properties.has("delta.enableTypeWidening")).isEqualTo(readers.contains("typeWidening"));
        if (readers.contains("columnMapping")) {
            assertThat(properties.get("delta.columnMapping.mode").asText()).isEqualTo("name");
            JsonNode fields = JSON.readTree(schema).get("fields");
            int most = properties.get("delta.columnMapping.maxColumnId").asInt();
            assertThat(fields.findValues("delta.columnMapping.id"))
                    .hasSize(fields.size())
                    .doesNotHaveDuplicates()
                    .allMatch(id -> id.isInt() && id.asInt() <= most);
        }
    }

    private void checkCheckpoint(Path file) {
        String from = " FROM '" + file + "' WHERE ";
        assertThat(duckDb.lines("SELECT add.path" + from + "add IS NOT NULL"))
                .containsExactlyInAnyOrderElementsOf(live);
        assertThat(duckDb.lines("SELECT remove.path" + from + "remove IS NOT NULL"))
                .containsExactlyInAnyOrderElementsOf(removed);
        assertThat(duckDb.lines("SELECT metaData.schemaString" + from + "metaData IS NOT NULL"))
                .containsExactly(metadata.get("schemaString").asText());
        assertThat(duckDb.lines("SELECT coalesce(array_to_string(protocol.writerFeatures, ','), '')" + from
                        + "protocol IS NOT NULL"))
                .containsExactly(String.join(",", strings(protocol.path("writerFeatures"))));
        assertThat(duckDb.lines("SELECT txn.appId" + from + "txn IS NOT NULL")).containsExactly("io.varve");
        assertThat(duckDb.number("SELECT count(*)" + from + "true")).isEqualTo(3 + live.size() + removed.size());
    }

    private static List<String> strings(JsonNode array) {
        return array.valueStream().map(JsonNode::asText).toList();
    }
}
