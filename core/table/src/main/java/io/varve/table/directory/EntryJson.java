package io.varve.table.directory;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import io.varve.table.log.LogJson;
import io.varve.table.log.SourcesJson;
import io.varve.table.log.StateJson;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The stored form of an {@link LogEntry}; docs/reference/format.md describes it. */
final class EntryJson {
    private EntryJson() {}

    static byte[] write(LogEntry entry) {
        return LogJson.write(StateJson.formatOf(entry.state()), json -> {
            StateJson.write(json, entry.state());
            json.writeStringField("id", entry.id());
            if (entry.change() != null) {
                json.writeStringField("change", entry.change());
            }
            json.writeNumberField("lastUndo", entry.lastUndo());
            json.writeNumberField("oldest", entry.oldest());
            writePending(json, entry.pending());
        });
    }

    /** The parsed schema of {@code earlier} is used again if the entry has the same. */
    static LogEntry read(JsonNode root, @Nullable LogEntry earlier) {
        return new LogEntry(
                StateJson.read(root, earlier == null ? null : earlier.state()),
                LogJson.text(root, "id"),
                root.has("change") ? LogJson.text(root, "change") : null,
                pending(root),
                LogJson.number(root, "lastUndo"),
                LogJson.number(root, "oldest"));
    }

    private static void writePending(JsonGenerator json, List<LogEntry.PendingChange> all) throws IOException {
        json.writeArrayFieldStart("pending");
        for (LogEntry.PendingChange pending : all) {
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

    private static List<LogEntry.PendingChange> pending(JsonNode root) {
        List<LogEntry.PendingChange> all = new ArrayList<>();
        for (JsonNode pending : LogJson.array(root, "pending")) {
            all.add(new LogEntry.PendingChange(
                    LogJson.number(pending, "version"),
                    Instant.ofEpochMilli(LogJson.number(pending, "time")),
                    LogJson.text(pending, "change"),
                    List.copyOf(SourcesJson.read(pending, "sources", (row, owner) -> owner)
                            .keySet())));
        }
        return List.copyOf(all);
    }
}
