package io.varve.table;

import io.varve.table.offsets.Progress;
import io.varve.table.offsets.SourcePartition;
import java.util.List;
import java.util.Map;
import org.apache.avro.Schema;
import org.jspecify.annotations.Nullable;

/**
 * A change to a table that touches no file. What it does not name stays as it is.
 *
 * @param properties the properties to set; an empty value removes one
 */
public record Update(
        @Nullable Schema schema,
        @Nullable List<String> key,
        Map<SourcePartition, Progress> sources,
        Map<String, String> properties) {

    /** Changes nothing. */
    public static final Update NONE = new Update(null, null, Map.of(), Map.of());

    public static Update ofSchema(Schema schema, List<String> key) {
        return new Update(schema, key, Map.of(), Map.of());
    }

    public static Update ofSources(Map<SourcePartition, Progress> sources) {
        return new Update(null, null, sources, Map.of());
    }

    public static Update ofProperties(Map<String, String> properties) {
        return new Update(null, null, Map.of(), properties);
    }
}
