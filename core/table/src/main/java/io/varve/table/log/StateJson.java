package io.varve.table.log;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import io.varve.table.Layout;
import io.varve.table.TableState;
import io.varve.table.offsets.OffsetRange;
import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.io.IOException;
import java.time.Instant;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The stored form of a {@link TableState} and of a commit's offsets, in every format; docs/reference/format.md
 * describes it.
 */
public final class StateJson {
    private static final String UPSERT = "upsert";

    private StateJson() {}

    /** The least format that holds a state. Releases that would spoil or misread the table refuse it by that. */
    public static int formatOf(TableState state) {
        return state.layout().upserts() || state.properties().containsKey(TableState.RETENTION_REMOVED_BEFORE)
                ? LogJson.FORMAT
                : LogJson.FIRST_FORMAT;
    }

    /** Writes the state's members into an open object, beside which a format may put its own. */
    public static void write(JsonGenerator json, TableState state) throws IOException {
        json.writeNumberField("version", state.version());
        json.writeNumberField("time", state.time().toEpochMilli());
        json.writeStringField("author", state.author());
        json.writeNumberField("rows", state.rows());
        json.writeNumberField("lastRemoval", state.lastRemoval());
        json.writeObjectFieldStart("layout");
        json.writeStringField("fileFormat", state.layout().fileFormat());
        json.writeStringField("partitionBy", state.layout().partitionBy());
        json.writeStringField("timezone", state.layout().timezone());
        if (state.layout().upserts()) {
            json.writeStringField("writeMode", UPSERT);
        }
        json.writeEndObject();
        json.writeObjectFieldStart("properties");
        for (Map.Entry<String, String> property : state.properties().entrySet()) {
            json.writeStringField(property.getKey(), property.getValue());
        }
        json.writeEndObject();
        SourcesJson.write(
                json,
                "sources",
                state.sources().keySet(),
                source -> state.progress(source).owner(),
                source -> row(source, state.progress(source)));
        LogJson.writeTexts(json, "key", state.key());
        StoredSchema schema = state.storedSchema();
        if (schema != null) {
            json.writeStringField("schema", schema.text());
        }
    }

    /** @param earlier a state whose parsed schema is used again if it is the same */
    public static TableState read(JsonNode root, @Nullable TableState earlier) {
        JsonNode layout = root.path("layout");
        long version = LogJson.number(root, "version");
        return new TableState(
                version,
                version,
                Instant.ofEpochMilli(LogJson.number(root, "time")),
                LogJson.text(root, "author"),
                new Layout(
                        LogJson.text(layout, "fileFormat"),
                        LogJson.text(layout, "partitionBy"),
                        LogJson.text(layout, "timezone"),
                        layout.path("writeMode").asText().equals(UPSERT)),
                root.has("schema") ? schema(LogJson.text(root, "schema"), earlier) : null,
                LogJson.texts(root, "key"),
                SourcesJson.read(root, "sources", StateJson::progress),
                LogJson.number(root, "lastRemoval"),
                properties(root.path("properties")),
                LogJson.number(root, "rows"));
    }

    public static void writeOffsets(JsonGenerator json, Map<SourcePartition, OffsetRange> offsets) throws IOException {
        SourcesJson.write(
                json,
                "spans",
                new TreeSet<>(offsets.keySet()),
                source -> "",
                source -> row(source, Objects.requireNonNull(offsets.get(source))));
    }

    public static Map<SourcePartition, OffsetRange> readOffsets(JsonNode root) {
        return SourcesJson.read(
                root,
                "spans",
                (row, owner) -> new OffsetRange(
                        LogJson.cell(row, 1),
                        LogJson.cell(row, 2),
                        LogJson.cell(row, 3),
                        LogJson.cell(row, 4),
                        LogJson.cell(row, 5),
                        LogJson.cell(row, 6)));
    }

    private static long[] row(SourcePartition source, OffsetRange range) {
        return new long[] {
            source.partition(),
            range.expectedOffset(),
            range.firstOffset(),
            range.nextOffset(),
            range.maxTimestamp(),
            range.lastTimestamp(),
            range.maxPartitionTime()
        };
    }

    private static long[] row(SourcePartition source, Progress progress) {
        return new long[] {
            source.partition(),
            progress.nextOffset(),
            progress.maxTimestamp(),
            progress.lastTimestamp(),
            progress.maxPartitionTime(),
            progress.seekRequestedAt()
        };
    }

    private static Progress progress(JsonNode row, String owner) {
        return new Progress(
                LogJson.cell(row, 1),
                owner,
                LogJson.cell(row, 2),
                LogJson.cell(row, 3),
                LogJson.cell(row, 4),
                LogJson.cell(row, 5));
    }

    private static SortedMap<String, String> properties(JsonNode object) {
        LogJson.require(object.isObject(), "properties", "an object");
        SortedMap<String, String> properties = new TreeMap<>();
        object.fieldNames().forEachRemaining(name -> properties.put(name, LogJson.text(object, name)));
        return Collections.unmodifiableSortedMap(properties);
    }

    private static StoredSchema schema(String text, @Nullable TableState earlier) {
        StoredSchema known = earlier == null ? null : earlier.storedSchema();
        return known != null && known.text().equals(text) ? known : StoredSchema.parse(text);
    }
}
