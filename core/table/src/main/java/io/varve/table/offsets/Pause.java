package io.varve.table.offsets;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.table.TableState;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/**
 * A note in a table's properties that an error keeps the sink from writing one source partition to it.
 *
 * @param offset the first record that waits for the table, or {@link Progress#NONE} if that is not known
 * @param routing a digest of the settings that sent that record to this table
 */
public record Pause(SourcePartition source, Instant since, long offset, String routing, String cause) {
    private static final String PREFIX = "paused.";
    private static final ObjectMapper JSON = new ObjectMapper();

    /** What pauses the table, oldest first; empty if nothing does. */
    public static List<Pause> in(TableState state) {
        return storedIn(state).stream()
                .filter(pause -> pause.offset == Progress.NONE || pause.isUnwrittenIn(state))
                .toList();
    }

    /** All notes, also those whose record the table has passed since. */
    public static List<Pause> storedIn(TableState state) {
        return state.properties().entrySet().stream()
                .filter(property -> property.getKey().startsWith(PREFIX))
                .flatMap(property -> parse(property.getValue()))
                .sorted(Comparator.comparing(Pause::since))
                .toList();
    }

    /** Nothing, if the text is not a note: other engines can set a table's properties too. */
    private static Stream<Pause> parse(String text) {
        try {
            JsonNode note = JSON.readTree(text);
            return Stream.of(new Pause(
                    new SourcePartition(
                            note.required("sourceId").asText(),
                            note.required("topic").asText(),
                            note.required("partition").asInt()),
                    Instant.ofEpochMilli(note.required("since").asLong()),
                    note.path("offset").asLong(Progress.NONE),
                    note.path("routing").asText(),
                    note.required("cause").asText()));
        } catch (JsonProcessingException | IllegalArgumentException e) {
            return Stream.empty();
        }
    }

    /** Whether the note names a record that the table has yet to get. */
    public boolean isUnwrittenIn(TableState state) {
        return offset != Progress.NONE && offset >= state.progress(source).nextOffset();
    }

    /** The name of the property that holds the note. */
    public String key() {
        return PREFIX + source;
    }

    /** The value of that property. */
    public String toJson() {
        var note = JSON.createObjectNode()
                .put("sourceId", source.sourceId())
                .put("topic", source.topic())
                .put("partition", source.partition())
                .put("since", since.toEpochMilli());
        if (offset != Progress.NONE) {
            note.put("offset", offset);
        }
        return note.put("routing", routing).put("cause", cause).toString();
    }
}
