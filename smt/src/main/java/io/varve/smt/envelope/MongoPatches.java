package io.varve.smt.envelope;

import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import java.util.List;
import java.util.Map;
import org.apache.kafka.connect.data.Struct;
import org.jspecify.annotations.Nullable;

/** Writes a MongoDB event's partial update as the JSON text that {@link io.varve.cdc.mongo.DocumentPatch} applies. */
public final class MongoPatches {
    private static final ObjectMapper JSON = new ObjectMapper();

    private MongoPatches() {}

    /**
     * Returns null if the event has no partial update.
     *
     * @param description the envelope's {@code updateDescription}, a struct or a map
     * @param oplogEntry the envelope's {@code patch}, which Debezium 1.x sends instead when it reads the oplog
     */
    public static @Nullable String toJson(@Nullable Object description, @Nullable Object oplogEntry) {
        if (description == null) {
            return oplogEntry instanceof String entry ? "{\"oplog\":" + entry + "}" : null;
        }
        ObjectNode patch = JSON.createObjectNode();
        patch.putObject("updatedFields");
        patch.putArray("removedFields");
        patch.putArray("truncatedArrays");
        // Parts that a later Debezium adds are kept too, so that whoever applies the patch sees them.
        for (Map.Entry<?, ?> part : FieldReader.readAll(description).entrySet()) {
            String name = String.valueOf(part.getKey());
            if (name.equals("updatedFields") && part.getValue() instanceof String json) {
                patch.putRawValue(name, new RawValue(json));
            } else if (part.getValue() != null) {
                patch.set(name, JSON.valueToTree(withoutStructs(part.getValue())));
            }
        }
        return patch.toString();
    }

    private static Object withoutStructs(Object value) {
        if (value instanceof List<?> list) {
            return list.stream().map(MongoPatches::withoutStructs).toList();
        }
        return value instanceof Struct ? FieldReader.readAll(value) : value;
    }
}
