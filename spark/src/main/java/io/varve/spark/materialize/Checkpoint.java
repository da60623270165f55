package io.varve.spark.materialize;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Where a run stopped. It is one of the target's properties, and changes in the same log entry as the target's files.
 *
 * @param recipe see {@link ChangeTable#recipe}
 * @param schema a digest of the schema that all of the target's files have
 * @param provisional whether some rows wait for events of a partition that lags
 * @param ranges the target's files, in the order of their keys
 */
record Checkpoint(
        String recipe,
        String schema,
        Bookmark source,
        Map<Integer, Track> tracks,
        boolean provisional,
        List<Range> ranges) {
    /** Starts the text. A checkpoint of another version is not read, and its target is made again. */
    static final String VERSION = "1 ";

    private static final ObjectMapper JSON = new ObjectMapper();

    static Optional<Checkpoint> parse(String text) {
        try {
            return text.startsWith(VERSION)
                    ? Optional.of(JSON.readValue(text.substring(VERSION.length()), Checkpoint.class))
                    : Optional.empty();
        } catch (JsonProcessingException damaged) {
            return Optional.empty();
        }
    }

    long rows() {
        return ranges.stream().mapToLong(Range::rows).sum();
    }

    String text() {
        try {
            return VERSION + JSON.writeValueAsString(this);
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }
}
