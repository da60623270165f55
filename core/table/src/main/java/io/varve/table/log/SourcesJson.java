package io.varve.table.log;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.databind.JsonNode;
import io.varve.table.offsets.SourcePartition;
import java.io.IOException;
import java.util.Collection;
import java.util.Collections;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Function;

/** A row of numbers for each source partition, grouped so that a topic's name is not repeated thousands of times. */
public final class SourcesJson {
    private SourcesJson() {}

    /**
     * Writes a group for each run of partitions that share a topic and an owner.
     *
     * @param owner empty where there is none
     * @param row the partition's number, and then what is kept of it
     */
    public static void write(
            JsonGenerator json,
            String field,
            Collection<SourcePartition> sorted,
            Function<SourcePartition, String> owner,
            Function<SourcePartition, long[]> row)
            throws IOException {
        json.writeArrayFieldStart(field);
        Group open = null;
        for (SourcePartition source : sorted) {
            Group group = new Group(source.sourceId(), source.topic(), owner.apply(source));
            if (!group.equals(open)) {
                if (open != null) {
                    endGroup(json);
                }
                startGroup(json, group);
                open = group;
            }
            LogJson.writeRow(json, row.apply(source));
        }
        if (open != null) {
            endGroup(json);
        }
        json.writeEndArray();
    }

    /** {@code value} is given each row with its owner. */
    public static <T> SortedMap<SourcePartition, T> read(
            JsonNode parent, String field, BiFunction<JsonNode, String, T> value) {
        SortedMap<SourcePartition, T> values = new TreeMap<>();
        for (JsonNode group : LogJson.array(parent, field)) {
            String sourceId = LogJson.text(group, "source");
            String topic = LogJson.text(group, "topic");
            String owner = group.has("owner") ? LogJson.text(group, "owner") : "";
            for (JsonNode row : LogJson.array(group, "partitions")) {
                long number = LogJson.cell(row, 0);
                LogJson.require(number == (int) number, "partitions", "a list of partition numbers");
                values.put(new SourcePartition(sourceId, topic, (int) number), value.apply(row, owner));
            }
        }
        return Collections.unmodifiableSortedMap(values);
    }

    private static void startGroup(JsonGenerator json, Group group) throws IOException {
        json.writeStartObject();
        json.writeStringField("source", group.sourceId());
        json.writeStringField("topic", group.topic());
        if (!group.owner().isEmpty()) {
            json.writeStringField("owner", group.owner());
        }
        json.writeArrayFieldStart("partitions");
    }

    private static void endGroup(JsonGenerator json) throws IOException {
        json.writeEndArray();
        json.writeEndObject();
    }

    private record Group(String sourceId, String topic, String owner) {}
}
