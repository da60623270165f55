package io.varve.table.directory;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.store.StorePaths;
import io.varve.table.TableChange;
import io.varve.table.file.StagedFile;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.SourcePartition;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.TreeSet;
import java.util.stream.IntStream;

/** The stored form of a {@link FileChange}; docs/format.md describes it. */
final class FileChangeJson {
    private FileChangeJson() {}

    static byte[] write(FileChange change) {
        return Json.write(json -> {
            json.writeStringField("kind", change.kind().name().toLowerCase(Locale.ROOT));
            if (change.isUndo()) {
                json.writeNumberField("undoes", change.undoes());
            }
            SourcesJson.write(
                    json,
                    "spans",
                    new TreeSet<>(change.spans().keySet()),
                    source -> "",
                    source -> row(source, Objects.requireNonNull(change.spans().get(source))));
            json.writeArrayFieldStart("added");
            for (StagedFile file : change.added()) {
                json.writeStartObject();
                json.writeStringField("path", file.path());
                json.writeNumberField("rows", file.rows());
                json.writeNumberField("bytes", file.bytes());
                json.writeStringField("handle", file.handle());
                json.writeEndObject();
            }
            json.writeEndArray();
            Json.writeTexts(json, "removed", change.removed());
            if (!change.removedRows().isEmpty()) {
                json.writeArrayFieldStart("removedRows");
                for (long rows : change.removedRows()) {
                    json.writeNumber(rows);
                }
                json.writeEndArray();
            }
        });
    }

    static FileChange read(JsonNode root) {
        List<StagedFile> added = new ArrayList<>();
        for (JsonNode file : Json.array(root, "added")) {
            added.add(new StagedFile(
                    inside(Json.text(file, "path")),
                    Json.number(file, "rows"),
                    Json.number(file, "bytes"),
                    Json.text(file, "handle"),
                    List.of()));
        }
        return new FileChange(
                TableChange.Kind.valueOf(Json.text(root, "kind").toUpperCase(Locale.ROOT)),
                SourcesJson.read(root, "spans", (row, owner) -> span(row)),
                List.copyOf(added),
                Json.texts(root, "removed").stream().map(FileChangeJson::inside).toList(),
                IntStream.range(0, root.path("removedRows").size())
                        .mapToObj(i -> Json.cell(root.path("removedRows"), i))
                        .toList(),
                root.has("undoes") ? Json.number(root, "undoes") : -1);
    }

    /** Refuses a path that leads out of the table. */
    private static String inside(String path) {
        return StorePaths.join("", path);
    }

    private static long[] row(SourcePartition source, OffsetRange span) {
        return new long[] {
            source.partition(),
            span.expectedOffset(),
            span.firstOffset(),
            span.nextOffset(),
            span.maxTimestamp(),
            span.lastTimestamp(),
            span.maxPartitionTime()
        };
    }

    private static OffsetRange span(JsonNode row) {
        return new OffsetRange(
                Json.cell(row, 1),
                Json.cell(row, 2),
                Json.cell(row, 3),
                Json.cell(row, 4),
                Json.cell(row, 5),
                Json.cell(row, 6));
    }
}
