package io.varve.table.directory;

import com.fasterxml.jackson.databind.JsonNode;
import io.varve.common.UserException;
import io.varve.table.TableChange;
import io.varve.table.file.StagedFile;
import io.varve.table.log.LogJson;
import io.varve.table.log.StateJson;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The stored form of a {@link FileChange}; docs/reference/format.md describes it. */
final class FileChangeJson {
    private FileChangeJson() {}

    static byte[] write(FileChange change) {
        return LogJson.write(json -> {
            json.writeStringField("kind", change.kind().name().toLowerCase(Locale.ROOT));
            if (change.isUndo()) {
                json.writeNumberField("undoes", change.undoes());
            }
            StateJson.writeOffsets(json, change.offsets());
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
            LogJson.writeTexts(json, "removed", change.removed());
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
        for (JsonNode file : LogJson.array(root, "added")) {
            added.add(StagedFile.logged(
                    inside(LogJson.text(file, "path")),
                    LogJson.number(file, "rows"),
                    LogJson.number(file, "bytes"),
                    LogJson.text(file, "handle")));
        }
        return new FileChange(
                kind(LogJson.text(root, "kind")),
                StateJson.readOffsets(root),
                List.copyOf(added),
                LogJson.texts(root, "removed").stream()
                        .map(FileChangeJson::inside)
                        .toList(),
                IntStream.range(0, root.path("removedRows").size())
                        .mapToObj(i -> LogJson.cell(root.path("removedRows"), i))
                        .toList(),
                root.has("undoes") ? LogJson.number(root, "undoes") : -1);
    }

    private static TableChange.Kind kind(String text) {
        return Stream.of(TableChange.Kind.values())
                .filter(kind -> kind.name().equalsIgnoreCase(text))
                .findFirst()
                .orElseThrow(() -> new UserException("'kind' is not a kind of change"));
    }

    /** Refuses a path that leads out of the table. */
    private static String inside(String path) {
        LogJson.require(
                !path.startsWith("/") && Stream.of(path.split("/", -1)).noneMatch(List.of(".", "..")::contains),
                path,
                "a path inside the table");
        return path;
    }
}
