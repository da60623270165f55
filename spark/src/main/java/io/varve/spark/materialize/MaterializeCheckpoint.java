package io.varve.spark.materialize;

import com.fasterxml.jackson.annotation.JsonProperty;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.varve.cdc.SourcePositions;
import io.varve.cdc.fold.PartitionState;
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
record MaterializeCheckpoint(
        String recipe,
        String schema,
        SourceVersion source,
        @JsonProperty("tracks") Map<Integer, PartitionState> partitions,
        boolean provisional,
        List<KeyRange> ranges) {
    /** Starts the text. A checkpoint of an unknown version is not read, and its target is made again. */
    private static final String VERSION = "2 ";

    /** Has the same fields, but for some of {@link PartitionState}'s. See {@link #mayLackChanges}. */
    private static final String FIRST_VERSION = "1 ";

    private static final ObjectMapper JSON = new ObjectMapper();

    static Optional<MaterializeCheckpoint> parse(String text) {
        try {
            return text.startsWith(VERSION) || text.startsWith(FIRST_VERSION)
                    ? Optional.of(JSON.readValue(text.substring(VERSION.length()), MaterializeCheckpoint.class))
                    : Optional.empty();
        } catch (JsonProcessingException damaged) {
            return Optional.empty();
        }
    }

    /**
     * Whether the run that wrote this text may have left changes out. Runs that wrote the first version took any lower
     * position for a redelivery, which holds only for Postgres, and ignored MongoDB's partial updates.
     */
    boolean mayLackChanges(String text) {
        return text.startsWith(FIRST_VERSION)
                && partitions.values().stream()
                        .map(PartitionState::high)
                        .anyMatch(position -> !position.isEmpty() && !SourcePositions.isPostgres(position));
    }

    long rows() {
        return ranges.stream().mapToLong(KeyRange::rows).sum();
    }

    String text() {
        try {
            return VERSION + JSON.writeValueAsString(this);
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }
}
