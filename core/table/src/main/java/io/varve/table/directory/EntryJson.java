package io.varve.table.directory;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import io.varve.table.Layout;
import io.varve.table.log.StoredSchema;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The stored form of an {@link LogEntry}; docs/format.md describes it. */
final class EntryJson {
    private EntryJson() {}

    static byte[] write(LogEntry entry) {
        return Json.write(json -> {
            json.writeNumberField("version", entry.version());
            json.writeStringField("id", entry.id());
            json.writeNumberField("time", entry.time().toEpochMilli());
            json.writeStringField("author", entry.author());
            if (entry.change() != null) {
                json.writeStringField("change", entry.change());
            }
            json.writeNumberField("rows", entry.rows());
            json.writeNumberField("lastRemoval", entry.lastRemoval());
            json.writeNumberField("lastUndo", entry.lastUndo());
            json.writeNumberField("oldest", entry.oldest());
            json.writeObjectFieldStart("layout");
            json.writeStringField("fileFormat", entry.layout().fileFormat());
            json.writeStringField("partitionBy", entry.layout().partitionBy());
            json.writeStringField("timezone", entry.layout().timezone());
            json.writeEndObject();
            json.writeObjectFieldStart("properties");
            for (Map.Entry<String, String> property : entry.properties().entrySet()) {
                json.writeStringField(property.getKey(), property.getValue());
            }
            json.writeEndObject();
            writePending(json, entry.pending());
            SourcesJson.write(
                    json,
                    "sources",
                    entry.sources().keySet(),
                    source -> entry.progress(source).owner(),
                    source -> row(source, entry.progress(source)));
            Json.writeTexts(json, "key", entry.key());
            StoredSchema schema = entry.schema();
            if (schema != null) {
                json.writeStringField("schema", schema.text());
            }
        });
    }

    /** {@code known} is used again if the entry has the same schema. */
    static LogEntry read(JsonNode root, @Nullable StoredSchema known) {
        JsonNode layout = root.path("layout");
        return new LogEntry(
                Json.number(root, "version"),
                Json.text(root, "id"),
                Instant.ofEpochMilli(Json.number(root, "time")),
                Json.text(root, "author"),
                root.has("change") ? Json.text(root, "change") : null,
                new Layout(
                        Json.text(layout, "fileFormat"),
                        Json.text(layout, "partitionBy"),
                        Json.text(layout, "timezone")),
                root.has("schema") ? schema(Json.text(root, "schema"), known) : null,
                Json.texts(root, "key"),
                SourcesJson.read(root, "sources", EntryJson::progress),
                pending(root),
                Json.number(root, "lastRemoval"),
                Json.number(root, "lastUndo"),
                Json.number(root, "oldest"),
                Json.number(root, "rows"),
                properties(root.path("properties")));
    }

    private static long[] row(SourcePartition source, Progress progress) {
        return new long[] {
            source.partition(),
            progress.nextOffset(),
            progress.maxTimestamp(),
            progress.lastTimestamp(),
            progress.maxPartitionTime(),
            progress.markedAt()
        };
    }

    private static Progress progress(JsonNode row, String owner) {
        return new Progress(
                Json.cell(row, 1), owner, Json.cell(row, 2), Json.cell(row, 3), Json.cell(row, 4), Json.cell(row, 5));
    }

    private static void writePending(JsonGenerator json, List<LogEntry.Pending> all) throws IOException {
        json.writeArrayFieldStart("pending");
        for (LogEntry.Pending pending : all) {
            json.writeStartObject();
            json.writeNumberField("version", pending.version());
            json.writeNumberField("time", pending.time().toEpochMilli());
            json.writeStringField("change", pending.change());
            SourcesJson.write(
                    json, "sources", pending.sources(), source -> "", source -> new long[] {source.partition()});
            json.writeEndObject();
        }
        json.writeEndArray();
    }

    private static List<LogEntry.Pending> pending(JsonNode root) {
        List<LogEntry.Pending> all = new ArrayList<>();
        for (JsonNode pending : Json.array(root, "pending")) {
            all.add(new LogEntry.Pending(
                    Json.number(pending, "version"),
                    Instant.ofEpochMilli(Json.number(pending, "time")),
                    Json.text(pending, "change"),
                    List.copyOf(SourcesJson.read(pending, "sources", (row, owner) -> owner)
                            .keySet())));
        }
        return List.copyOf(all);
    }

    private static SortedMap<String, String> properties(JsonNode object) {
        Json.require(object.isObject(), "properties", "an object");
        SortedMap<String, String> properties = new TreeMap<>();
        object.fieldNames().forEachRemaining(name -> properties.put(name, Json.text(object, name)));
        return Collections.unmodifiableSortedMap(properties);
    }

    private static StoredSchema schema(String text, @Nullable StoredSchema known) {
        return known != null && known.text().equals(text) ? known : StoredSchema.parse(text);
    }
}
